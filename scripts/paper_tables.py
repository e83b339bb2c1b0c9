"""The tables of the papers' pages. Each function gives rows of cells, the headings first."""

from collections.abc import Iterator
from itertools import product

import numpy as np

from adhd_eeg.config import BASELINES
from adhd_eeg.reporting._blocks import decimal, percent
from scripts.saved_scores import Scores

Rows = Iterator[list[str]]
GAP = 0.03
FEATURES = {"emd": "EMD", "dwt": "DWT", "slbp": "SLBP"}
CLASSIFIERS = {"boosted": "boosted", "knn": "k-NN", "svm": "SVM"}
RANKINGS = {"end": "EnD", "entropy": "Entropy"}


def _points(value: float) -> str:
    return percent(value).removesuffix("%")


def _beside_paper(scores: Scores, name: str, protocol: str, metric: str = "accuracy") -> str:
    claim = scores.claim(name, protocol, metric)
    ours = _points(scores.published(name, protocol, metric))
    return ours if np.isnan(claim) else f"{ours} [{_points(claim)}]"


def _new(scores: Scores, name: str, protocol: str = "unseen_subjects") -> list[str]:
    accuracy, auc = (scores.get(name, protocol, "subject", each) for each in ("accuracy", "auc"))
    return [percent(*accuracy), decimal(*auc)]


def study(scores: Scores, name: str, prefix: str = "") -> Rows:
    """The experiments of a study whose names start with `prefix`."""
    members = [each for each in scores.settings.members(name) if each not in BASELINES]
    yield from experiments(scores, *sorted(each for each in members if each.startswith(prefix)))


def experiments(scores: Scores, *names: str) -> Rows:
    metrics = ("accuracy", "sensitivity", "specificity")
    published = ["Published: accuracy", "Sensitivity", "Specificity"]
    yield ["Experiment", "New children: accuracy", "AUC", *published]
    for name in names:
        cells = (_beside_paper(scores, name, "published", metric) for metric in metrics)
        yield [f"`{name}`", *_new(scores, name), *cells]


def ladder(scores: Scores, name: str) -> Rows:
    yield ["Test", "Counts", "Accuracy", "AUC"]
    accuracy, auc = (scores.get(name, "published", "segment", each) for each in ("accuracy", "auc"))
    yield ["`published` (optimistic)", "Segments", percent(*accuracy), decimal(*auc)]
    for protocol in ("unseen_subjects", "unseen_batches"):
        yield [f"`{protocol}`", "Children", *_new(scores, name, protocol)]
    for group, who in (("ADHD", "Children with ADHD"), ("Control", "Controls")):
        auc = scores.get(name, "earlier_against_later", group, "auc")
        yield ["Placebo: earlier or later", who, "–", decimal(*auc)]


def readings(scores: Scores, *names: str) -> Rows:
    """Accuracy under each reading, in bold where it is within 3 points of the paper's."""
    tried = scores.readings[scores.readings["experiment"].isin(names)]
    table = tried.pivot(index="reading", columns="experiment", values="accuracy")[list(names)]
    stated = "The stated method, as we read it"
    table.loc[stated] = [scores.published(name) for name in names]
    yield ["Reading", *(f"`{name}`" for name in names)]
    table = table.loc[[stated, *sorted(tried["reading"].unique(), key=lambda r: r[0] == "(")]]
    for reading, row in table.iterrows():
        marks = ["**" * bool(abs(row[name] - scores.claim(name)) <= GAP) for name in names]
        yield [reading, *map("{0}{1}{0}".format, marks, map(_points, row))]
    table = table[~table.index.str.startswith("(")]  # the paper does not allow those
    yield [
        "*Range*",
        *(f"{_points(each.min())}–{_points(each.max())}" for _, each in table.items()),
    ]
    yield ["*The paper*", *(_points(scores.claim(name)) for name in names)]


def _pairs() -> Iterator[tuple[str, str]]:
    for features, classifier in product(FEATURES, CLASSIFIERS):
        yield f"{FEATURES[features]}, {CLASSIFIERS[classifier]}", f"{features}_{classifier}"


def _ranked(by: str, count: int, pair: str) -> str:
    return f"{'end' if count == 19 else by}{'' if count == 3 else count}_{pair}"


def channel_grid(scores: Scores, protocol: str) -> Rows:
    """Maheshwari's accuracies: by child for new children, and otherwise by segment."""
    columns = list(product(RANKINGS, (1, 2, 3)))
    yield ["Features, classifier", *(f"{RANKINGS[by]} {count}" for by, count in columns)]
    for title, pair in _pairs():
        names = [_ranked(by, count, pair) for by, count in columns]
        if protocol == "unseen_subjects":
            cells = [
                _points(scores.get(name, protocol, "subject", "accuracy")[0]) for name in names
            ]
        else:
            cells = [_beside_paper(scores, name, protocol) for name in names]
        yield [title, *cells]


def channel_errors(scores: Scores) -> Rows:
    protocols = ("published", "published_first70", "published_random70")
    headings = (each for name in protocols for each in (f"`{name}`: sensitivity", "Specificity"))
    yield ["Features, classifier", *headings]
    for title, pair in _pairs():
        columns = product(protocols, ("sensitivity", "specificity"))
        yield [title, *(_beside_paper(scores, f"end_{pair}", *each) for each in columns)]


def channel_counts(scores: Scores) -> Rows:
    counts = (1, 2, 3, 5, 10, 19)
    yield ["Channels", *map(str, counts)]
    for by, title in RANKINGS.items():
        names = [[_ranked(by, count, pair) for _, pair in _pairs()] for count in counts]
        key = ("unseen_subjects", "subject", "accuracy")
        yield [title, *(_points(np.mean([scores.get(n, *key)[0] for n in each])) for each in names)]
