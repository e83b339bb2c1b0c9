"""What ranking channels shows: where the best lie, how many are needed, and their features."""

from collections import Counter
from typing import Any

import numpy as np
import pandas as pd

from adhd_eeg.evaluation import UNSEEN, Fit, labelled_rows
from adhd_eeg.reporting._blocks import (
    CASE_COLOUR,
    CONTROL_COLOUR,
    PUBLISHED_COLOUR,
    UNSEEN_COLOUR,
    Figure,
    Section,
    Table,
    canvas,
    percent,
    picture,
)
from adhd_eeg.reporting._outcome import Outcome
from adhd_eeg.reporting._scalp import draw_ranks, electrode_places
from adhd_eeg.selection import ChannelRanking, ChiSquareSelector

_TITLES = {"end": "Entropy difference", "entropy": "Entropy"}
_COLOURS = {"end": UNSEEN_COLOUR, "entropy": PUBLISHED_COLOUR}
_MOST_CHANNELS_LISTED = 20
_LEADING_FEATURES = 10


def sections(outcome: Outcome) -> list[Section]:
    steps = {
        name: step
        for name, result in outcome.results.items()
        for step in outcome.settings.recipe(name).selector.values()
        if isinstance(step, ChannelRanking) and result.fits
    }
    if not steps or outcome.audits:
        return []
    rankings: dict[Any, list[str]] = {}
    selections: dict[Any, list[str]] = {}
    for name, step in steps.items():
        parts = outcome.settings.all_experiments[name]
        ranking = (parts.preprocessing, step.by, step.measure, step.bin_width)
        rankings.setdefault(ranking, []).append(name)
        if name in outcome.shown:
            selections.setdefault((parts.preprocessing, parts.features), []).append(name)
    automatic = [name for name, step in steps.items() if step.channels == "auto"]
    blocks = [
        *_first_open([_ranking(outcome, names, steps[names[0]]) for names in rankings.values()]),
        *_first_open(_curves(outcome, {n: steps[n] for n in steps if n not in automatic})),
        *_first_open([_chosen_count(outcome, name) for name in automatic]),
        *_first_open([_leading_features(outcome, names[0]) for names in selections.values()]),
    ]
    if len(steps) > 1:
        blocks += [
            Section(f"Every {metric}", [score_table(outcome, [*steps], metric)], folded=True)
            for metric in ("accuracy", "sensitivity", "specificity")
        ]
    return [Section("Channels", [*blocks])]


def _first_open(parts: list[Section]) -> list[Section]:
    return [Section(part.title, part.blocks, at > 0) for at, part in enumerate(parts)]


def _fits(outcome: Outcome, name: str) -> list[Fit]:
    result = outcome.results[name]
    return result.fits_of(UNSEEN) or result.fits_of(result.fits[0].protocol)


def rank_table(fits: list[Fit]) -> pd.DataFrame:
    """Return each channel's rank, from 1, in each fold: a column a channel, the best first."""
    rankings = [fit.diagnostics["ranking"] for fit in fits]
    ranks = pd.DataFrame([{name: at for at, name in enumerate(each, 1)} for each in rankings])
    return ranks[ranks.mean().sort_values(kind="stable").index]


def _ranking(outcome: Outcome, names: list[str], step: ChannelRanking) -> Section:
    fits = _fits(outcome, names[0])
    ranks = rank_table(fits)
    placed = [name for name in ranks if name in electrode_places()]
    figure, panels = canvas(5 + 5 * bool(placed), 4.4, 1, 1 + bool(placed), squeeze=False)
    if placed:
        draw_ranks(panels[0, 0], ranks[placed].mean(), ranks.shape[1])
    _draw_stability(panels[0, -1], ranks.iloc[:, :_MOST_CHANNELS_LISTED])

    top = min(3 if isinstance(step.channels, str) else step.channels, ranks.shape[1])
    leaders = Counter(frozenset(fit.diagnostics["ranking"][:top]) for fit in fits)
    commonest, times = leaders.most_common(1)[0]
    caption = (
        f"Ranks on the training rows of {len(fits)} folds of {fits[0].protocol}. In {times} of "
        f"them, these come first: {', '.join(name for name in ranks if name in commonest)}."
    )
    if unplaced := ranks.shape[1] - len(placed):
        caption += f" The map lacks the channels that have no 10-05 name: {unplaced}."
    file = f"ranking_{step.by}_{step.measure}"
    drawn = picture(file, caption, figure, outcome.cohort.simulated, (names[0],))
    return Section(f"Ranking by {_TITLES[step.by].lower()} ({step.measure})", [drawn])


def _draw_stability(axes: Any, ranks: pd.DataFrame) -> None:
    for row, name in enumerate(ranks):
        shares = ranks[name].value_counts(normalize=True)
        axes.hlines(row, shares.index.min(), shares.index.max(), color="#d5dae1", zorder=1)
        axes.scatter(shares.index, [row] * len(shares), 110 * shares, UNSEEN_COLOUR, linewidths=0)
    axes.set_yticks(range(ranks.shape[1]), [name[:20] for name in ranks], fontsize=8)
    axes.set(xlabel="Rank (a dot's area is its share of the folds)", ylim=(ranks.shape[1], -1))
    axes.xaxis.get_major_locator().set_params(integer=True, min_n_ticks=1)


def curve_points(outcome: Outcome, steps: dict[str, ChannelRanking]) -> pd.DataFrame:
    """Return the accuracies of the experiments that differ only in their number of channels."""
    points = []
    for name, step in steps.items():
        parts, found = outcome.settings.all_experiments[name], _fits(outcome, name)[0].diagnostics
        # With every channel kept, the point lies on the curves of both rankings.
        keeps_all = found["channels_kept"] == len(found["ranking"])
        panel = f"{parts.features}, {parts.classifier}"
        for protocol in outcome.settings.recipe(name).protocols:
            unit = outcome.reported_unit(name, protocol)
            scores = outcome.score(name, protocol, unit=unit)
            place = (protocol, panel, parts.preprocessing, step.measure)
            rest = (found["channels_kept"], unit, *scores, outcome.paper_figure(name, protocol))
            points += [(*place, by, *rest) for by in (_TITLES if keeps_all else [step.by])]
    curve = ["protocol", "panel", "preprocessing", "measure", "by"]
    columns = [*curve, "channels", "unit", "accuracy", "low", "high", "paper"]
    table = pd.DataFrame(points, columns=columns).drop_duplicates([*curve, "channels"])
    return table[table.duplicated(curve, keep=False)]


def _curves(outcome: Outcome, steps: dict[str, ChannelRanking]) -> list[Section]:
    by_protocol = curve_points(outcome, steps).groupby("protocol", sort=False)
    return [
        Section(f"Number of channels: {protocol}", [_curve_figure(outcome, points)])
        for protocol, points in by_protocol
    ]


def _curve_figure(outcome: Outcome, points: pd.DataFrame) -> Figure:
    panels = points.groupby(["panel", "preprocessing"])
    columns = min(3, len(panels))
    rows = -(-len(panels) // columns)
    shared = {"sharex": True, "sharey": True, "squeeze": False}
    figure, grid = canvas(max(6, 3.3 * columns), 0.8 + 2.1 * rows, rows, columns, **shared)
    for axes, ((title, _), panel) in zip(grid.flat, panels, strict=False):
        for (by, _), curve in panel.sort_values("channels").groupby(["by", "measure"]):
            x, colour = curve["channels"], _COLOURS[by]
            axes.plot(x, 100 * curve["accuracy"], ".-", color=colour, label=_TITLES[by])
            axes.fill_between(x, 100 * curve["low"], 100 * curve["high"], fc=colour, alpha=0.12)
            if outcome.cohort.public and curve["paper"].notna().any():
                label = f"{_TITLES[by]}, in the paper"
                axes.plot(x, 100 * curve["paper"], "o", mfc="none", color=colour, label=label)
        axes.set(xscale="log", xlabel="Channels", ylabel="Accuracy, %")
        axes.set_title(title, fontsize=10)
        axes.label_outer()
    counts = sorted(set(points["channels"]))
    grid[0, 0].set_xticks(counts, map(str, counts))
    grid[0, 0].minorticks_off()
    for unused in grid.flat[len(panels) :]:
        unused.set_axis_off()
    legend = grid[0, 0].get_legend_handles_labels()
    figure.legend(*legend, loc="outside upper center", ncols=4, frameon=False, fontsize=9)
    protocol, unit = points.iloc[0][["protocol", "unit"]]
    caption = (
        f"Accuracy by {unit} under {protocol}, with 95% intervals. A count picked from this "
        "figure is picked on test scores; the setting 'channels: auto' picks inside each fold."
    )
    return picture(f"channels_{protocol}", caption, figure, outcome.cohort.simulated)


def _chosen_count(outcome: Outcome, name: str) -> Section:
    fits = _fits(outcome, name)
    figure, axes = canvas(7.5, 3.2)
    counts = [fit.diagnostics["channels_kept"] for fit in fits]
    for fit, count in zip(fits, counts, strict=True):
        curve = 100 * np.array(fit.diagnostics["inner_scores"])
        axes.plot(np.arange(1, len(curve) + 1), curve, color=UNSEEN_COLOUR, alpha=0.35, lw=1)
        axes.plot(count, curve[count - 1], "o", color=UNSEEN_COLOUR)
    axes.set(xlabel="Channels", ylabel="Inner balanced accuracy, %")
    axes.xaxis.get_major_locator().set_params(integer=True, min_n_ticks=1)
    caption = (
        f"A line for each fold of {fits[0].protocol}, from its training rows alone. The dot is "
        "the fewest channels within a standard error of the best: "
        f"from {min(counts)} to {max(counts)}, median {np.median(counts):g}."
    )
    drawn = picture("chosen_channels", caption, figure, outcome.cohort.simulated, (name,))
    return Section(f"Number of channels that {name} chose", [drawn])


def _one_split(outcome: Outcome, name: str) -> Fit:
    """Return the paper's fixed split of the subjects if it was run, or else the first fold."""
    protocols = outcome.settings.recipe(name).protocols
    fits = outcome.results[name].fits
    fixed = (fit for fit in fits if protocols[fit.protocol].split == "first_subjects")
    return next(fixed, _fits(outcome, name)[0])


def leading_features(outcome: Outcome, name: str) -> pd.DataFrame:
    """Return each subject's medians of the features that lead on one split's training rows.

    The best is first. The index says whether the subject was tested, and gives its label.
    """
    rows, fit = labelled_rows(outcome.cohort, outcome.tables[name]), _one_split(outcome, name)
    by_fold = outcome.results[name].rows.groupby(["protocol", "repeat", "fold"])["row"]
    tested = np.isin(
        np.arange(len(rows.y)), by_fold.get_group((fit.protocol, fit.repeat, fit.fold))
    )
    kept = [column for column in fit.columns if column in rows.columns]
    values = pd.DataFrame(rows.X, columns=list(rows.columns))[kept]
    if kept:
        test = ChiSquareSelector().fit(values[~tested].to_numpy(), rows.y[~tested])
        values = values.iloc[:, np.argsort(-test.statistics_, kind="stable")[:_LEADING_FEATURES]]
    return values.groupby([rows.groups, tested, rows.y]).median().droplevel(0)


def _leading_features(outcome: Outcome, name: str) -> Section:
    title, values = f"Leading features of {name}", leading_features(outcome, name)
    if values.columns.empty:
        return Section(title, ["Its selector combines the features, so none leads on its own."])
    rows = -(-values.shape[1] // 5)
    figure, grid = canvas(10, 0.3 + 2.3 * rows, rows, 5, squeeze=False)
    boxed = [values.index.isin([(tested, label)]) for tested in (False, True) for label in (1, 0)]
    for axes, column in zip(grid.flat, values, strict=False):
        sides = [values.loc[members, column].dropna() for members in boxed]
        style = {"medianprops": {"color": "black"}, "flierprops": {"markersize": 3}}
        boxes = axes.boxplot(
            sides, positions=[0, 1, 2.5, 3.5], widths=0.8, patch_artist=True, **style
        )
        for box, colour in zip(boxes["boxes"], 2 * (CASE_COLOUR, CONTROL_COLOUR), strict=True):
            box.set_facecolor((colour, 0.6))
        axes.set_xticks([0.5, 3], ["Training", "Test"])
        sizes = values[column].abs()
        if np.sign(values[column]).nunique() == 1 and 0 < sizes.min() < sizes.max() / 50:
            axes.set_yscale("symlog", linthresh=sizes.min())  # or outliers flatten the boxes
            axes.autoscale_view()
            # Matplotlib's own labels for this scale are written as mathematics, which is off.
            axes.yaxis.set_major_formatter("{x:.0e}")
        axes.set_title(column[:26], fontsize=9, pad=14)
        axes.tick_params(labelsize=8)
        axes.yaxis.get_offset_text().set_fontsize(8)
    for unused in grid.flat[values.shape[1] :]:
        unused.set_axis_off()
    groups = [outcome.cohort.case_name[:30], outcome.cohort.control_name[:30]]
    figure.legend(boxes["boxes"][:2], groups, loc="outside upper center", ncols=2, frameon=False)
    caption = (
        "The features with the highest chi-square on the training side of one split of "
        f"{_one_split(outcome, name).protocol}, and the same features on its test side. Each "
        "subject counts once, with its median. A difference that the test side lacks was luck."
    )
    drawn = picture("leading_features", caption, figure, outcome.cohort.simulated, (name,))
    return Section(title, [drawn])


def score_table(outcome: Outcome, names: list[str], metric: str) -> Table:
    """Return a row for each experiment, also for those that the report's main table leaves out."""
    rows = []
    for name in sorted(names, key=lambda name: _reading_order(outcome, name)):
        by_subject = outcome.score(name, UNSEEN, metric)[0]
        row = {"Experiment": name, f"{UNSEEN}, by subject": percent(by_subject)}
        for protocol in outcome.settings.recipe(name).protocols:
            ours = outcome.score(name, protocol, metric, outcome.finest_unit(name, protocol))[0]
            paper = outcome.paper_figure(name, protocol, metric)
            row[protocol] = percent(ours) + ("" if np.isnan(paper) else f" ({percent(paper)})")
        rows.append(row)
    caption = (
        f"{metric.capitalize()} by segment unless the heading says otherwise, with the paper's in "
        "brackets."
    )
    return Table(caption, pd.DataFrame(rows).fillna("–"))


def _reading_order(outcome: Outcome, name: str) -> tuple[Any, ...]:
    parts, found = outcome.settings.all_experiments[name], _fits(outcome, name)[0].diagnostics
    is_automatic = found["inner_scores"] is not None
    ranking = (is_automatic, found["measure"], found["by"], found["channels_kept"])
    return parts.features, parts.classifier, *ranking
