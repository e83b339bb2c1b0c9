"""Write the results on the public cohort into the README and the manual, and draw the figure.

    python -m scripts.results [REPORT_FOLDER...]

It reads the scores saved in docs/results/. Those of any folders, such as data/08_reporting/audit,
first replace the saved ones for the same experiment and protocol or check.
"""

import re
import sys
from pathlib import Path

import pandas as pd

from adhd_eeg.preprocessing._changes import TITLES
from adhd_eeg.reporting._blocks import (
    BASELINE_COLOUR,
    CASE_COLOUR,
    PUBLISHED_COLOUR,
    UNSEEN_COLOUR,
    canvas,
    decimal,
    difference,
    percent,
)
from scripts import paper_tables
from scripts.saved_scores import ROOT, Scores, save

METHODS = {
    "lasso_svm": ("Maniruzzaman 2022", "maniruzzaman2022.md"),
    "lasso_cnn": ("Alkahtani 2023", "alkahtani2023.md"),
    "end_slbp_knn": ("Maheshwari 2025", "maheshwari2025.md"),
    "ensemble": ("Our highest scorer", "best-models.md"),
    "portable": ("Ours, for another site", "sites.md"),
    "theta_beta": ("Theta/beta ratio", "sites.md#theta_beta"),
    "setup_only": ("The set-up alone", "audit.md#the-baselines"),
}
AUDITED = ("lasso_svm", "end_slbp_knn", "tangent_svm", "ensemble", "portable", "theta_beta")


def share(value: float, *_: float) -> str:
    return percent(value)


AUDIT_ROWS = {
    "As it is": (decimal, "unseen_subjects", "subject", "auc"),
    "Margin over `setup_only`": (difference, "margin_over_stronger_baseline", "", "auc"),
    "1–40 Hz only": (decimal, "inside_band", "", "auc"),
    "Outside 1–40 Hz": (decimal, "outside_band", "", "auc"),
    "Trained on `late`, tested on `early`": (decimal, "across_batches", "early", "auc"),
    "Trained on `early`, tested on `late`": (decimal, "across_batches", "late", "auc"),
    "Earlier or later, within ADHD": (decimal, "earlier_against_later", "ADHD", "auc"),
    "Earlier or later, within the controls": (decimal, "earlier_against_later", "Control", "auc"),
    "p against shuffled labels": (
        lambda p, *_: f"{p:.3f}",
        "shuffled_labels",
        "unseen_subjects",
        "p_value",
    ),
    "Published protocol on shuffled labels, accuracy": (
        share,
        "shuffled_labels",
        "published",
        "accuracy",
    ),
    "Segments traced to their child (chance: 0.8%)": (
        share,
        "segment_identifies_subject",
        "",
        "accuracy",
    ),
}


def headline(scores: Scores) -> list[list[str]]:
    rows = [
        [
            "Method",
            "Pipeline",
            "Paper's claim",
            "Paper's protocol",
            "New child",
            "New batch",
            "Placebo",
        ]
    ]
    for name, (title, page) in METHODS.items():
        steps = [
            f"{percent(scores.get(name, protocol, 'subject', 'accuracy')[0])}, "
            + "**{:.2f}** ({:.2f}–{:.2f})".format(*scores.get(name, protocol, "subject", "auc"))
            for protocol in ("unseen_subjects", "unseen_batches")
        ]
        placebos = [
            scores.get(name, "earlier_against_later", group, "auc")[0]
            for group in ("ADHD", "Control")
        ]
        placebo = ", ".join(f"{each:.2f}" for each in placebos if pd.notna(each)) or "–"
        claim = f"{100 * scores.claim(name):g}%" if name in scores.settings.paper_figures else "–"
        rows.append(
            [
                f"[{title}](docs/{page})",
                f"`{name}`",
                claim,
                percent(scores.published(name)),
                *steps,
                placebo,
            ]
        )
    return rows


def audit(scores: Scores) -> list[list[str]]:
    rows = [
        [title, *(show(*scores.get(name, *key)) for name in AUDITED)]
        for title, (show, *key) in AUDIT_ROWS.items()
    ]
    return [["", *(f"`{name}`" for name in AUDITED)], *rows]


def robustness(scores: Scores) -> list[list[str]]:
    rows = [
        [
            title,
            *(
                f"{scores.get(name, 'robustness', change, 'median_move')[0]:.2f}"
                for name in AUDITED
            ),
        ]
        for change, title in TITLES.items()
    ]
    return [["", *(f"`{name}`" for name in AUDITED)], *rows]


def pages(scores: Scores) -> dict[Path, str]:
    """Return each page with the table after each `<!-- results: FUNCTION ARGUMENTS -->` anew."""

    def table(match: re.Match[str]) -> str:
        name, *arguments = match[1].split()
        make = getattr(paper_tables, name, None) or globals()[name]
        head, *rows = make(scores, *arguments)
        lines = [f"| {' | '.join(row)} |" for row in (head, *rows)]
        lines.insert(1, "|---" * len(head) + "|")
        return "\n".join([f"<!-- results: {match[1]} -->\n", *lines, ""])

    marked = r"<!-- results: ([\w ]+) -->\n\n(?:\|.*\n)*"
    paths = (ROOT / "README.md", *(ROOT / "docs").glob("*.md"))
    return {path: re.sub(marked, table, path.read_text(encoding="utf-8")) for path in paths}


def draw(scores: Scores) -> None:
    figure, axes = canvas(8, 4)
    marks = {}
    for row, name in enumerate(METHODS):
        (marks["Paper's claim"],) = axes.plot(
            100 * scores.claim(name), row - 0.22, "k|", markersize=11
        )
        (marks["Paper's protocol"],) = axes.plot(
            100 * scores.published(name), row - 0.22, "D", color=PUBLISHED_COLOUR
        )
        for title, protocol, shift, mark, colour in (
            ("New child", "unseen_subjects", 0, "o", UNSEEN_COLOUR),
            ("New batch", "unseen_batches", 0.22, "s", CASE_COLOUR),
        ):
            value, low, high = (
                100 * each for each in scores.get(name, protocol, "subject", "accuracy")
            )
            axes.plot([low, high], [row + shift] * 2, color=colour)
            (marks[title],) = axes.plot(value, row + shift, mark, color=colour)
        axes.axhspan(row - 0.5, row + 0.5, color="#f2f5f8" if row % 2 else "white", zorder=0)
    axes.axvline(50, color=BASELINE_COLOUR, linestyle=":")
    labels = [
        title if name in scores.settings.paper_figures else name
        for name, (title, _) in METHODS.items()
    ]
    axes.set_yticks(range(len(METHODS)), labels)
    axes.set(
        xlabel="Accuracy in %, with 95% intervals",
        xlim=(20, 101),
        ylim=(len(METHODS) - 0.5, -0.5),
    )
    figure.legend(marks.values(), marks, loc="outside upper right", ncols=4, frameon=False)
    figure.savefig(ROOT / "docs" / "images" / "headline.png", dpi=110)


if __name__ == "__main__":
    for folder in sys.argv[1:]:
        save(Path(folder))
    saved = Scores()
    for page, text in pages(saved).items():
        page.write_text(text, encoding="utf-8")
    draw(saved)
