"""The pieces that a page is made of. All of their text is plain, and is escaped in the page."""

import io
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import pandas as pd

if TYPE_CHECKING:
    from matplotlib.figure import Figure as Canvas

# From Okabe and Ito's palette, which stays distinct for colour-blind readers.
UNSEEN_COLOUR, PUBLISHED_COLOUR, BASELINE_COLOUR = "#0072b2", "#e69f00", "#777777"
CASE_COLOUR, CONTROL_COLOUR = "#d55e00", "#009e73"


@dataclass(frozen=True, eq=False)
class Table:
    """Cells are shown as they are, so format numbers first. The index is not shown."""

    caption: str
    cells: pd.DataFrame


@dataclass(frozen=True)
class Figure:
    """MLflow keeps it as `name`.png, in the runs of `experiments` or else the study's."""

    name: str
    caption: str
    png: bytes
    experiments: tuple[str, ...] = ()


@dataclass(frozen=True)
class Section:
    """A heading over paragraphs, tables and figures. A `folded` one opens on a click."""

    title: str
    blocks: "list[str | Table | Figure | Section]"
    folded: bool = False

    def figures(self) -> list[Figure]:
        nested = [
            block.figures() if isinstance(block, Section) else [block] for block in self.blocks
        ]
        return [block for blocks in nested for block in blocks if isinstance(block, Figure)]


def canvas(width: float, height: float, rows: int = 1, columns: int = 1, **options: Any) -> Any:
    """Return a matplotlib figure, sized in inches, and its axes. It needs no display.

    Margins are fitted to the labels unless `gridspec_kw` gives them, which draws twice as fast.
    """
    import matplotlib
    from matplotlib.figure import Figure as Canvas

    # Otherwise a `$` in a group's or a channel's name would be read as mathematics.
    matplotlib.rcParams["text.parse_math"] = False
    figure = Canvas((width, height), layout=None if "gridspec_kw" in options else "constrained")
    axes = figure.subplots(rows, columns, **options)
    for each in figure.axes:
        each.spines[["top", "right"]].set_visible(False)
    return figure, axes


def picture(
    name: str, caption: str, figure: "Canvas", simulated: bool, experiments: tuple[str, ...] = ()
) -> Figure:
    """Render a figure. One made from simulated data says so itself, since it may travel alone."""
    if simulated:
        figure.supxlabel("Simulated data", fontsize=9, color=CASE_COLOUR, x=0.995, ha="right")
    buffer = io.BytesIO()
    figure.savefig(buffer, format="png", dpi=100, metadata={"Software": None})
    return Figure(name, caption, buffer.getvalue(), experiments)


def percent(value: float, low: float | None = None, high: float | None = None) -> str:
    """Format a fraction, with its interval if there is one: `79.3% (72–86)`."""
    if pd.isna(value):
        return "–"
    interval = "" if low is None or high is None else f" ({100 * low:.0f}–{100 * high:.0f})"
    return f"{100 * value:.1f}%{interval}"


def decimal(value: float, low: float | None = None, high: float | None = None) -> str:
    """Format an AUC, with its interval if there is one: `0.855 (0.79–0.92)`."""
    if pd.isna(value):
        return "–"
    return f"{value:.3f}" + ("" if low is None or high is None else f" ({low:.2f}–{high:.2f})")


def difference(value: float, low: float, high: float) -> str:
    """Format a margin with its interval: `+0.07 (+0.01 to +0.14)`."""
    return f"{value:+.2f} ({low:+.2f} to {high:+.2f})"
