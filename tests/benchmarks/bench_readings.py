"""Try the other readings that a paper allows, where our accuracy is over 3 points from its own.

Usage: python -m tests.benchmarks.bench_readings COHORT maniruzzaman2022|alkahtani2023 [NAME ...]

Each reading changes one thing, under the paper's protocol on the public cohort. The accuracies go
to docs/results/readings.csv, and those that are there already are not computed again.
"""

import argparse
import warnings
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.special import expit
from scipy.stats import ttest_ind
from sklearn.base import BaseEstimator
from sklearn.preprocessing import StandardScaler, minmax_scale, scale
from sklearn.tree import DecisionTreeClassifier
from threadpoolctl import threadpool_limits

from adhd_eeg import computing, load_settings
from adhd_eeg._runtime.jobs import get
from adhd_eeg.cohort import load_recording, read_cohort
from adhd_eeg.evaluation import PUBLISHED, feature_table, labelled_rows, select
from adhd_eeg.features.families._morphology import _describe
from adhd_eeg.models import Classifier, Rows, best_of, merits
from adhd_eeg.selection import StepContext, fit_selector

SAVED = Path(__file__).parents[2] / "docs" / "results" / "readings.csv"
SETTINGS = load_settings(Path(__file__).parent)
PAPERS_VALUES = {
    "svm": {"C": 10, "gamma": 0.01},
    "knn": {"n_neighbors": 5},
    "mlp": {"hidden_layer_sizes": [50, 60, 50], "activation": "tanh", "alpha": 0.01},
}


class RealAdaBoost(BaseEstimator):
    """SAMME.R with 50 stumps (Friedman et al., 2000), scikit-learn's default until version 1.6."""

    def fit(self, X, y):
        weights, self.stumps_ = np.full(len(y), 1 / len(y)), []
        for _ in range(50):
            stump = DecisionTreeClassifier(max_depth=1, random_state=0).fit(X, y, weights)
            self.stumps_.append(stump)
            weights = weights * np.exp((1 - 2 * y) * self._vote(stump, X))
            weights /= weights.sum()
        return self

    def decision_function(self, X):
        return sum(self._vote(stump, X) for stump in self.stumps_)

    def _vote(self, stump, X):
        return np.log(stump.predict_proba(X).clip(np.finfo(float).eps)) @ [-0.5, 0.5]


class NewtonLogistic(BaseEstimator):
    """At most 25 steps of reweighted least squares, as in R's `glm`."""

    def fit(self, X, y):
        X, fitted = np.c_[np.ones(len(X)), X], (y + 0.5) / 2
        odds = np.log(fitted / (1 - fitted))
        for _ in range(25):
            root = np.sqrt(np.maximum(fitted * (1 - fitted), np.finfo(float).eps))
            target = odds * root + (y - fitted) / root
            self.weights_ = np.linalg.lstsq(X * root[:, None], target)[0]
            fitted = expit(odds := X @ self.weights_)
        return self

    def decision_function(self, X):
        return X @ self.weights_[1:] + self.weights_[0]


def own(kind, **fields):
    return Classifier(kind=f"tests.benchmarks.bench_readings.{kind.__name__}", **fields)


def changed(classifier, **settings):
    return classifier.model_copy(update={"settings": classifier.settings | settings, "grid": {}})


def splits_of(cohort, name, seed=0):
    recipe = SETTINGS.recipe(name)
    rows = feature_table(cohort, recipe).rows
    folds = recipe.protocols[PUBLISHED].make_folds(cohort.subjects(), rows, seed)
    return [(fold.train, fold.test) for fold in folds]


def accuracy(classifier, X, y, splits, seed=0):
    """A grid is tuned on the splits themselves, as the published protocol tunes it."""
    rows = Rows(X, y, None, ())
    return max(merits(classifier, classifier.candidates(), rows, splits, seed))[0]


def maniruzzaman2022(cohort):
    """Yield each experiment, a reading, and a function that gives its accuracy."""
    rows = labelled_rows(cohort, feature_table(cohort, SETTINGS.recipe("lasso_svm")))
    y, splits = rows.y, splits_of(cohort, "lasso_svm")
    measure = np.array([column.partition("@")[0] for column in rows.columns])
    misprinted = rows.X.copy()
    misprinted[:, measure == "skewness"] /= rows.X[:, measure == "activity"] ** 1.5
    misprinted[:, measure == "complexity"] **= 0.5

    @cache
    def of_z_scored_signals():
        layout = (cohort.sampling_rate, cohort.channels)
        signals = (scale(load_recording(each, *layout).data, axis=1) for each in cohort.entries)
        described = np.array([np.column_stack([*_describe(x).values()]).ravel() for x in signals])
        # The mean and the total area are then rounding error, and the coefficient divides by it.
        described[:, np.isin(measure, ["mean", "total_area", "coefficient_of_variation"])] = 0
        return described.round(9)

    def fitted(selector, X, side=slice(None)):
        steps = list(SETTINGS.selectors[selector].values())
        return fit_selector(steps, X[side], y[side], None, StepContext(rows.columns, 0))

    def selected(selector, X=rows.X):
        return fitted(selector, X).transform(X)

    def selecting_in_each_fold(selector, classifier):
        whole = Rows(selected(selector), y, None, ())
        grid = classifier.candidates()
        chosen = best_of(grid, merits(classifier, grid, whole, splits if grid[1:] else [], 0))
        tuned = changed(classifier, **chosen)
        each = ((fitted(selector, rows.X, split[0]), split) for split in splits)
        return np.mean([accuracy(tuned, it.transform(rows.X), y, [split]) for it, split in each])

    def readings(selector, kind):
        ours = SETTINGS.classifiers[kind]
        theirs = changed(ours, **PAPERS_VALUES.get(kind, {}))
        usual = theirs if kind == "mlp" else ours  # its grid takes minutes for each reading

        def on(X, classifier=usual, seed=0):
            return accuracy(classifier, X, y, splits, seed)

        kept = rows.X[:, np.isin(rows.columns, fitted(selector, rows.X).columns)]
        if kind in PAPERS_VALUES:
            yield "The paper's tuned values", lambda: on(selected(selector), theirs)
        yield "Equations 9 and 15 as printed", lambda: on(selected(selector, misprinted))
        yield "Z-scores of the signal too", lambda: on(selected(selector, of_z_scored_signals()))
        yield "Features scaled from 0 to 1", lambda: on(minmax_scale(kept))
        yield "Selection inside each fold", lambda: selecting_in_each_fold(selector, usual)
        if selector == "lasso":
            yield "The cross-validated penalty", lambda: on(selected("lasso_cv"))
        elif kind != "mlp":
            pooled = ttest_ind(rows.X[y == 1], rows.X[y == 0]).pvalue < 0.05
            yield "A t-test with pooled variances", lambda: on(scale(rows.X[:, pooled]))
        if kind == "mlp":
            yield "Another seed", lambda: on(selected(selector), seed=1)
        if kind == "logistic":
            yield "Fitted as by R's `glm`", lambda: on(selected(selector), own(NewtonLogistic))
            penalised = changed(ours, C=1)
            yield "scikit-learn's default penalty", lambda: on(selected(selector), penalised)

    for name in ("ttest_svm", "ttest_knn", "lasso_logistic", "ttest_mlp", "lasso_mlp"):
        yield from ((name, *each) for each in readings(*name.split("_")))


def alkahtani2023(cohort):
    """Likewise. A forest ranks features alike under any scaling, so one RFE serves all."""
    rfe_pca = SETTINGS.recipe("rfe_pca_mlp")
    table = feature_table(cohort, rfe_pca)
    rows, splits = labelled_rows(cohort, table), splits_of(cohort, "rfe_pca_mlp")
    steps, published = list(rfe_pca.selector.values()), [rfe_pca.protocols[PUBLISHED]]
    ((fold,),) = select(cohort, table, steps, published, 0).folds.values()
    survivors = get(fold.selector).transformers[1].kept_
    is_power = np.array(["_variance@" in each or "_activity@" in each for each in rows.columns])
    plain = np.where(is_power, np.exp(rows.X * is_power), rows.X)
    z_scores = StandardScaler().fit_transform
    scalings = {
        "": lambda: z_scores(rows.X),
        "No logarithm of power": lambda: z_scores(plain),
        "Features scaled from 0 to 1": lambda: minmax_scale(plain),
        "No scaling before PCA": lambda: plain,
    }

    @cache
    def selected(selector, scaling=""):
        X = scalings[scaling]()
        X, last = (X[:, survivors], "pca") if selector == "rfe_pca" else (X, selector)
        context = StepContext(tuple(map(str, range(X.shape[1]))), 0)
        step = SETTINGS.selectors[selector][last]
        X = fit_selector([step], X, rows.y, None, context).transform(X)
        print(f"{selector}, {scaling or 'as stated'}: {X.shape[1]} columns")
        return scale(X) if scaling == "No scaling before PCA" else X

    def readings(name, values_per_step):
        selector, ours = SETTINGS.all_experiments[name].selector, SETTINGS.recipe(name).classifier

        def on(classifier=ours, scaling="", splits=splits):
            return accuracy(classifier, selected(selector, scaling), rows.y, splits)

        if values_per_step:
            coarser = changed(ours, values_per_step=values_per_step, precision="float32")
            yield "More features a step", lambda: on(coarser)
            yield "That, and no logarithm of power", lambda: on(coarser, "No logarithm of power")
            return
        for scaling in list(scalings)[1 : 4 if selector == "rfe_pca" else 3]:
            yield scaling, lambda scaling=scaling: on(scaling=scaling)
        if ours.kind == "adaboost":
            yield "AdaBoost's default of 2023", lambda: on(own(RealAdaBoost, smote=True))
        yield "No SMOTE", lambda: on(ours.model_copy(update={"smote": False}))
        yield "Another random split", lambda: on(splits=splits_of(cohort, name, seed=1))
        if selector == "rfe_pca":  # in brackets, since it is a probe and no reading of the paper
            yield (
                "(Only the first 100 components)",
                lambda: accuracy(ours, selected(selector)[:, :100], rows.y, splits),
            )

    trees = ("decision_tree", "extra_trees", "random_forest", "adaboost")
    gaps = dict.fromkeys(["rfe_pca_knn_smote", *(f"rfe_pca_{each}" for each in trees)])
    gaps |= {"lasso_adaboost": None, "lasso_lstm_transformer": 23}
    gaps |= {"rfe_pca_cnn_lstm": 32, "rfe_pca_cnn": 8}
    for name, values_per_step in gaps.items():
        yield from ((name, *each) for each in readings(name, values_per_step))


def main():
    papers = {each.__name__: each for each in (maniruzzaman2022, alkahtani2023)}
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("cohort", type=Path, help="the public cohort")
    parser.add_argument("paper", choices=papers)
    parser.add_argument("names", nargs="*", help="only these experiments")
    parser.add_argument("--cache", default="data/cache")
    options = parser.parse_args()
    warnings.simplefilter("ignore")
    if not SAVED.exists():
        SAVED.write_text("experiment,reading,accuracy\n")
    done = set(pd.read_csv(SAVED).set_index(["experiment", "reading"]).index)
    with computing(options.cache), threadpool_limits(1):
        for name, reading, compute in papers[options.paper](read_cohort(options.cohort)):
            if (name, reading) not in done and name in (options.names or [name]):
                row = [name, reading, round(compute(), 6)]
                pd.DataFrame([row]).to_csv(SAVED, mode="a", header=False, index=False)
                print(*row, flush=True)


if __name__ == "__main__":
    main()
