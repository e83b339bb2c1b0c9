"""Each experiment's scores, ROC curves, confusion matrices, features and learning curves."""

from collections import Counter
from typing import Any

import numpy as np
import pandas as pd
from sklearn.metrics import roc_curve

from adhd_eeg.config import AGE_SEX, SETUP
from adhd_eeg.evaluation import METRICS, PUBLISHED, UNSEEN, Fit, Result
from adhd_eeg.features import is_auxiliary
from adhd_eeg.models import THRESHOLD
from adhd_eeg.reporting._blocks import (
    BASELINE_COLOUR,
    PUBLISHED_COLOUR,
    UNSEEN_COLOUR,
    Figure,
    Section,
    Table,
    canvas,
    decimal,
    percent,
    picture,
)
from adhd_eeg.reporting._outcome import Outcome

PROTOCOL_TITLES = {UNSEEN: "Unseen subjects", PUBLISHED: "Published (optimistic)"}
_COLOURS = {UNSEEN: UNSEEN_COLOUR, PUBLISHED: PUBLISHED_COLOUR}
_MOST_FEATURES_SHOWN = 30


def sections(outcome: Outcome) -> list[Section]:
    frequencies = _frequency_figures(outcome)
    parts: list[Any] = []
    for position, name in enumerate(outcome.shown):
        result = outcome.results[name]
        blocks: list[Any] = [_scores(outcome, name)]
        is_aside = name in (AGE_SEX, SETUP) and name != outcome.name
        if not is_aside and result.rows["protocol"].isin(list(PROTOCOL_TITLES)).any():
            blocks.append(_performance(outcome, name))
        blocks += [figure for figure in frequencies if name == figure.experiments[0]]
        blocks += [
            f"It selects the same features as {figure.experiments[0]}."
            for figure in frequencies
            if name in figure.experiments[1:]
        ]
        blocks += [*_choices(result), *_learning_curves(outcome, name)]
        parts.append(Section(name, blocks, folded=position > 0))
    return [Section("Experiments", parts)]


def selection_frequency(result: Result) -> pd.DataFrame:
    """Return `protocol, feature, share`: the share of the folds whose selector kept a feature."""
    rows = []
    for protocol in dict.fromkeys(fit.protocol for fit in result.fits):
        fits = result.fits_of(protocol)
        counts = Counter(column for fit in fits for column in fit.columns)
        rows += [(protocol, column, n / len(fits)) for column, n in counts.most_common()]
    return pd.DataFrame(rows, columns=["protocol", "feature", "share"])


def metric_title(metric: str) -> str:
    return metric.replace("_", " ").capitalize().replace("Auc", "AUC")


def _scores(outcome: Outcome, name: str) -> Table:
    ours = outcome.scores[outcome.scores["experiment"] == name]
    formats = {metric: decimal if metric == "auc" else percent for metric in METRICS}
    columns = {}
    for protocol, unit in dict.fromkeys(zip(ours["protocol"], ours["unit"], strict=True)):
        columns[f"{protocol}, by {unit}"] = [
            show(*outcome.score(name, protocol, metric, unit)) for metric, show in formats.items()
        ]
        paper = [outcome.paper_figure(name, protocol, metric) for metric in METRICS]
        if unit == outcome.finest_unit(name, protocol) and not np.isnan(paper).all():
            columns[f"{protocol}, in the paper"] = [
                show(value) for show, value in zip(formats.values(), paper, strict=True)
            ]
    titles = list(map(metric_title, METRICS))
    caption = "Scores, with 95% intervals. A published protocol that leaks is optimistic."
    return Table(caption, pd.DataFrame({"": titles, **columns}))


def _performance(outcome: Outcome, name: str) -> Figure:
    rows = outcome.results[name].rows
    tested = {UNSEEN: outcome.unseen(name), PUBLISHED: rows[rows["protocol"] == PUBLISHED]}
    tested = {protocol: each for protocol, each in tested.items() if len(each)}
    width = 4.4 + 3 * len(tested)
    grid = {"left": 0.6 / width, "right": 0.99, "bottom": 0.15, "top": 0.92, "wspace": 0.25}
    figure, (roc, *matrices) = canvas(
        width, 3.6, 1, 1 + len(tested), width_ratios=[1.5] + [1] * len(tested), gridspec_kw=grid
    )
    for axes, (protocol, predictions) in zip(matrices, tested.items(), strict=True):
        unit = outcome.reported_unit(name, protocol)
        auc = outcome.reported(name, protocol, "auc")
        draw_roc(roc, predictions, _COLOURS[protocol], f"{PROTOCOL_TITLES[protocol]}: {auc:.2f}")
        _draw_confusion(axes, predictions, outcome, _COLOURS[protocol])
        axes.set_title(f"{PROTOCOL_TITLES[protocol]}\ncounting {unit}s", fontsize=10)
    if (baseline := outcome.stronger_baseline) and name != baseline:
        auc = outcome.score(baseline, UNSEEN, "auc")[0]
        draw_roc(roc, outcome.unseen(baseline), BASELINE_COLOUR, f"{baseline}: {auc:.2f}")
    roc.plot([0, 1], [0, 1], ":", color="#bbbbbb")
    roc.set(xlabel="1 − specificity", ylabel="Sensitivity")
    roc.set_title(name, fontsize=10)
    roc.legend(loc="lower right", fontsize=8, title="AUC", title_fontsize=8, frameon=False)
    caption = "ROC curves and confusion matrices. Counts are averaged over the repeats."
    return picture("roc_and_confusion", caption, figure, outcome.cohort.simulated, (name,))


def draw_roc(axes: Any, predictions: pd.DataFrame, colour: str, label: str) -> None:
    false_alarms, hits, _ = roc_curve(predictions["label"], predictions["probability"])
    axes.plot(false_alarms, hits, color=colour, label=label)


def _draw_confusion(axes: Any, predictions: pd.DataFrame, outcome: Outcome, colour: str) -> None:
    from matplotlib.colors import LinearSegmentedColormap

    cell = 2 * (predictions["label"] == 0) + (predictions["probability"] < THRESHOLD)
    counts = np.bincount(cell, minlength=4).reshape(2, 2) / predictions["repeat"].nunique()
    shades = LinearSegmentedColormap.from_list("", ["white", colour])
    axes.imshow(counts, cmap=shades, vmin=0, vmax=1.5 * counts.max())
    for (row, column), count in np.ndenumerate(counts):
        axes.text(column, row, f"{round(count, 1):g}", ha="center", va="center", fontsize=12)
    names = [outcome.cohort.case_name[:14], outcome.cohort.control_name[:14]]
    axes.set_xticks([0, 1], names)
    axes.set_yticks([0, 1], names, rotation=90, va="center")
    axes.set(xlabel="Predicted", ylabel="True")


def _frequency_figures(outcome: Outcome) -> list[Figure]:
    """Return a figure for each distinct selection, with the experiments that share it."""
    sharing: dict[tuple[tuple[str, ...], ...], list[str]] = {}
    for name in outcome.shown:
        result = outcome.results[name]
        kept = tuple(fit.columns for fit in result.fits_of(UNSEEN) or result.fits)
        offered = {each for each in outcome.tables[name].columns if not is_auxiliary(each)}
        # Components and tangent vectors are no features of the table, and keeping all says nothing.
        if kept and set(kept[0]) <= offered and any(len(each) < len(offered) for each in kept):
            sharing.setdefault(kept, []).append(name)
    return [_frequency_figure(outcome, kept, tuple(names)) for kept, names in sharing.items()]


def _frequency_figure(
    outcome: Outcome, kept: tuple[tuple[str, ...], ...], names: tuple[str, ...]
) -> Figure:
    counts = Counter(column for columns in kept for column in columns)
    features, times = zip(*counts.most_common(_MOST_FEATURES_SHOWN), strict=True)
    figure, axes = canvas(7.5, 1 + 0.18 * len(features))
    axes.barh(range(len(features)), 100 * np.array(times) / len(kept), color=UNSEEN_COLOUR)
    axes.set_yticks(range(len(features)), features, fontsize=8)
    axes.set(xlabel=f"Selected in % of {len(kept)} folds", xlim=(0, 100), ylim=(len(times), -1))
    caption = (
        f"How often each feature was selected: the {len(features)} most frequent of {len(counts)}. "
        f"The median fold kept {np.median([len(columns) for columns in kept]):g}."
    )
    return picture("selected_features", caption, figure, outcome.cohort.simulated, names)


def _choices(result: Result) -> list[Table]:
    """Say what tuning chose, and how a stack weighed its members."""
    tuned = Counter(
        (fit.protocol, ", ".join(f"{key}={value}" for key, value in _tuned(fit).items()))
        for fit in result.fits
        if _tuned(fit)
    )
    tables = []
    if tuned:
        rows = pd.DataFrame([(*key, n) for key, n in tuned.most_common()])
        rows.columns = ["Protocol", "Chosen", "Folds"]
        commonest = (
            rows.groupby("Protocol", sort=False).head(3).sort_values("Protocol", kind="stable")
        )
        tables.append(Table("What tuning chose most often", commonest))
    weights = pd.DataFrame([fit.diagnostics.get("weights", {}) for fit in result.fits_of(UNSEEN)])
    if not weights.empty:
        rows = weights.agg(["mean", "min", "max"]).T.map(percent).reset_index()
        rows.columns = ["Member", "Mean", "Lowest", "Highest"]
        tables.append(Table("Each member's weight, over the folds of unseen subjects", rows))
    return tables


def _tuned(fit: Fit) -> dict[str, Any]:
    return {key: fit.diagnostics[key] for key in ["lasso_C"] if key in fit.diagnostics} | fit.chosen


def _learning_curves(outcome: Outcome, name: str) -> list[Figure]:
    fits = [fit for fit in outcome.results[name].fits if fit.history and fit.protocol in _COLOURS]
    if not fits:
        return []
    figure, panels = canvas(9, 3.3, 1, 2)
    for axes, measure in zip(panels, ("loss", "accuracy"), strict=True):
        for fit in fits:
            for side, style in (("training", ":"), ("validation", "-")):
                curve = fit.history[measure if side == "training" else f"validation_{measure}"]
                label = (
                    f"{PROTOCOL_TITLES[fit.protocol]}, {side}"
                    if fit.repeat == fit.fold == 0
                    else None
                )
                passes = np.arange(1, len(curve) + 1)
                axes.plot(passes, curve, style, color=_COLOURS[fit.protocol], label=label, lw=1.2)
        axes.set(xlabel="Pass", ylabel=measure.capitalize())
        axes.locator_params(axis="x", integer=True)
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside upper center", ncols=2)
    caption = "Learning curves, one for each fold. Validation rows come from the training side."
    return [picture("learning_curves", caption, figure, outcome.cohort.simulated, (name,))]
