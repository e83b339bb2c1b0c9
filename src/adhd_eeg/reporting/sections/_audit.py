"""The audit's verdict and its evidence."""

from typing import Any

import numpy as np
import pandas as pd

from adhd_eeg.evaluation import PUBLISHED, UNSEEN, Audit
from adhd_eeg.preprocessing import TITLES
from adhd_eeg.reporting._blocks import (
    BASELINE_COLOUR,
    CASE_COLOUR,
    CONTROL_COLOUR,
    PUBLISHED_COLOUR,
    UNSEEN_COLOUR,
    Figure,
    Section,
    Table,
    canvas,
    decimal,
    difference,
    percent,
    picture,
)
from adhd_eeg.reporting._outcome import Outcome
from adhd_eeg.reporting._verdict import verdict

_NO_DIAGNOSIS = ("Nuisances", "Set-up", "Outside", "Earlier")
_LIMITS = (
    "A flag means that this cohort cannot rule out another cause, not that the method reads none "
    "of the brain. Having no flag is no proof either: muscle, eye movements and differences "
    "between devices also reach the brain band, and no check sees those."
)


def sections(outcome: Outcome) -> list[Section]:
    if not outcome.audits:
        return []
    verdicts: list[Any] = [" ".join(verdict(outcome, name)) for name in outcome.audits]
    evidence: list[Any] = [
        _score_figure(outcome),
        *_order_figure(outcome),
        _shuffle_figure(outcome),
        _table(outcome),
        *_robustness_table(outcome),
    ]
    return [Section("Verdict", [*verdicts, _LIMITS]), Section("Audit", evidence)]


def _aucs(outcome: Outcome, name: str) -> dict[str, tuple[float, ...]]:
    """Return each AUC that was measured, with its interval."""
    audit, band = outcome.audits[name], "{:g}-{:g} Hz".format(*outcome.settings.audit.brain_band)
    placebos = audit.placebo.scores if audit.placebo else {}
    tables = {
        "Nuisances only": audit.baseline,
        "Set-up only": audit.setup,
        f"{band} only": audit.inside,
        f"Outside {band}": audit.outside,
        **{f"Tested on batch {batch}": scores for batch, scores in audit.batches.items()},
        **{f"Earlier or later, in {group}": scores for group, scores in placebos.items()},
    }
    found = {title: tuple(each.loc["auc"]) for title, each in tables.items() if each is not None}
    return {"As it is": outcome.score(name, UNSEEN, "auc"), **found}


def _score_figure(outcome: Outcome) -> Figure:
    aucs = {name: _aucs(outcome, name) for name in outcome.audits}
    titles = list(dict.fromkeys(title for each in aucs.values() for title in each))
    size = (2.2 + 2.2 * len(aucs), 1.2 + 0.32 * len(titles))
    figure, (panels,) = canvas(*size, 1, len(aucs), sharey=True, squeeze=False)
    for axes, (name, found) in zip(panels, aucs.items(), strict=True):
        for title, (value, low, high) in found.items():
            colour = BASELINE_COLOUR if title.startswith(_NO_DIAGNOSIS) else UNSEEN_COLOUR
            axes.plot([low, high], [titles.index(title)] * 2, color=colour)
            axes.plot(value, titles.index(title), "o", color=colour)
        axes.axvline(0.5, color="#bbbbbb", linestyle=":")
        axes.set(xlabel="AUC", xlim=(0, 1.03), ylim=(len(titles) - 0.5, -0.5))
        axes.set_title(name, fontsize=10)
    panels[0].set_yticks(range(len(titles)), [title[:32] for title in titles])
    caption = "AUC on unseen subjects, with 95% intervals. Grey ones should be near 0.5."
    return picture("audit", caption, figure, outcome.cohort.simulated)


def _order_figure(outcome: Outcome) -> list[Figure]:
    orders = {
        name: audit.placebo.order
        for name, audit in outcome.audits.items()
        if audit.placebo and outcome.has(name, UNSEEN)
    }
    if not orders:
        return []
    cohort = outcome.cohort
    figure, panels = canvas(10, 1 + 1.5 * len(orders), len(orders), sharex=True, squeeze=False)
    for (axes,), (name, order) in zip(panels, orders.items(), strict=True):
        subjects = outcome.unseen(name).groupby("subject")[["label", "probability"]].mean()
        subjects = subjects.join(order.ranks.rename("rank"), how="inner")
        for label, title, colour in (
            (1, cohort.case_name, CASE_COLOUR),
            (0, cohort.control_name, CONTROL_COLOUR),
        ):
            group = subjects[subjects["label"] == label]
            axes.bar(group["rank"] + 1, 1.1, 1, -0.05, color=colour, alpha=0.13, linewidth=0)
            axes.scatter(
                group["rank"] + 1, group["probability"], 14, colour, label=f" {title[:30]}"
            )
        axes.axhline(0.5, color="#999999", linestyle=":")
        axes.set(ylim=(-0.05, 1.05), ylabel="Score", xmargin=0.005)
        axes.set_title(name, fontsize=10, loc="left")
    axes.set_xlabel(f"Subjects in the order of {order.source}")
    figure.legend(
        *axes.get_legend_handles_labels(), loc="outside upper right", ncols=2, frameon=False
    )
    caption = (
        "Each subject's score when it was unseen, along the order of recording. A wide stripe "
        "is a run of one group: whatever changed between runs can pass for the diagnosis."
        + " That the ids follow time is an inference."
        * (not order.is_stated)
    )
    return [picture("recording_order", caption, figure, cohort.simulated)]


def _robustness_table(outcome: Outcome) -> list[Table]:
    found = {name: audit.robustness for name, audit in outcome.audits.items() if audit.robustness}
    if not found:
        return []
    cell = "{median_move:.2f} / {largest_move:.2f} / {auc_change:+.2f}".format_map
    columns = {name: each.summary().apply(cell, axis=1) for name, each in found.items()}
    count = max(each.tested["subject"].nunique() for each in found.values())
    caption = (
        f"With another set-up, on {count} unseen subjects: the median move of a recording's "
        "probability / the largest move / the change in AUC"
    )
    return [Table(caption, pd.DataFrame(columns).rename(index=TITLES).reset_index(names="Change"))]


def _shuffle_figure(outcome: Outcome) -> Figure:
    names = list(outcome.audits)
    figure, (unseen, published) = canvas(10, 1.7 + 0.45 * len(names), 1, 2, sharey=True)
    for row, (name, audit) in enumerate(outcome.audits.items()):
        shuffles = audit.shuffles
        true_accuracy = outcome.reported(name, PUBLISHED)
        for axes, scores, true, colour in (
            (unseen, shuffles.unseen["auc"], shuffles.observed, UNSEEN_COLOUR),
            (published, shuffles.published["accuracy"], true_accuracy, PUBLISHED_COLOUR),
        ):
            spread = row + np.linspace(-0.2, 0.2, len(scores))
            axes.plot(scores, spread, ".", color=BASELINE_COLOUR, label="Shuffled labels")
            axes.plot(true, row, "D", color=colour, label="True labels")
    unseen.set_yticks(range(len(names)), names)
    unseen.set(xlabel="AUC on unseen subjects", xlim=(0, 1.03), ylim=(len(names) - 0.5, -0.5))
    published.set(xlabel="Accuracy under the published protocol (optimistic)", xlim=(0, 1.03))
    caption = "Scores with the true labels (diamonds) and with shuffled ones (dots)."
    return picture("shuffled_labels", caption, figure, outcome.cohort.simulated)


def _table(outcome: Outcome) -> Table:
    columns = {
        name: {f"AUC: {title}": decimal(*auc) for title, auc in _aucs(outcome, name).items()}
        | _other_figures(audit)
        for name, audit in outcome.audits.items()
    }
    cells = pd.DataFrame(columns).fillna("–").reset_index(names="")
    return Table("The audit's figures, which audit.csv also holds", cells)


def _other_figures(audit: Audit) -> dict[str, str]:
    shuffles, figures = audit.shuffles, {}
    if (margin := audit.against_stronger()[1]) is not None:
        figures["AUC over the stronger baseline"] = difference(*margin.loc["auc"])
    figures[f"p-value, from {len(shuffles.unseen)} shuffles"] = f"{shuffles.p_value:.3f}"
    figures["Shuffled, unseen: accuracy"] = percent(shuffles.unseen["accuracy"].mean())
    figures["Shuffled, published: accuracy"] = percent(shuffles.published["accuracy"].mean())
    if identity := audit.identity:
        figures["Segments that give away their subject"] = (
            f"{identity.accuracy:.1%} of {identity.segment_seconds:g} s"
        )
        figures["The same by chance"] = percent(identity.chance)
    return figures
