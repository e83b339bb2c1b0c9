import numpy as np
import pytest
from scipy.linalg import expm, logm
from scipy.stats import ttest_ind, zscore
from sklearn.decomposition import PCA
from sklearn.ensemble import RandomForestClassifier
from sklearn.feature_selection import RFE
from sklearn.preprocessing import StandardScaler

from adhd_eeg import InputError
from adhd_eeg.selection._chain import fit_selector
from adhd_eeg.selection._step import StepContext
from adhd_eeg.selection.steps import _tangent
from adhd_eeg.selection.steps._lasso import Lasso, LassoRegression
from adhd_eeg.selection.steps._rfe_pca import Pca, Rfe
from adhd_eeg.selection.steps._scale import Scale
from adhd_eeg.selection.steps._tangent import Tangent
from adhd_eeg.selection.steps._ttest import TTest


@pytest.fixture
def table(rng):
    """Only x0 and x1 differ between the groups."""
    X, y = rng.normal(size=(80, 20)), np.arange(80) % 2
    X[:, :2] += 2 * y[:, None] - 1
    return X, y


def fit(steps, X, y, columns=None):
    columns = columns or [f"x{i}" for i in range(X.shape[1])]
    return fit_selector(steps, X, y, np.arange(len(y)), StepContext(tuple(columns), seed=0))


def test_scaling_gives_z_scores_and_fills_gaps_from_the_training_rows(table):
    X, y = table
    selector = fit([Scale()], X, y)
    np.testing.assert_allclose(selector.transform(X), zscore(X))
    assert not selector.transform(np.full((1, 20), np.nan)).any()


def test_scaling_is_scikit_learns_on_gaps_and_constant_columns(table):
    X, y = table
    X[::3, 2], X[:, 3], X[:, 4], X[1:, 5] = np.nan, 0.1, 0, np.nan
    new = X + 1
    expected = np.nan_to_num(StandardScaler().fit(X).transform(new))
    np.testing.assert_allclose(fit([Scale()], X, y).transform(new), expected)


def test_scaling_rounds_as_scikit_learn_does(rng):
    X = rng.normal(3, 7, (500, 300))
    expected = StandardScaler().fit(np.asfortranarray(X)).transform(X)
    np.testing.assert_array_equal(fit([Scale()], X, np.arange(500) % 2).transform(X), expected)


def test_no_nan_and_no_auxiliary_column_leaves_any_selector():
    X = np.array([[1, np.nan, 5], [3, np.nan, 6], [np.nan, np.nan, 7]])
    selector = fit([], X, np.array([0, 1, 1]), ["a", "b", "_c"])
    assert selector.transform(X).tolist() == [[1, 0], [3, 0], [2, 0]]


def test_the_t_test_is_welchs(table):
    X, y = table
    p = ttest_ind(X[y == 1], X[y == 0], equal_var=False).pvalue
    assert fit([TTest(p_below=0.3)], X, y).columns == tuple(
        f"x{i}" for i in np.flatnonzero(p < 0.3)
    )


@pytest.mark.parametrize("step", [Lasso(C=0.1), LassoRegression(alpha=0.12)])
def test_a_lasso_keeps_what_was_planted(step, table):
    assert fit([step], *table).columns == ("x0", "x1")


def test_cross_validation_rejects_a_penalty_that_keeps_nothing_or_everything(table):
    selector = fit([Lasso(candidates=(0.001, 0.5, 1e4))], *table)
    assert selector.diagnostics() == {"lasso_C": 0.5}


@pytest.mark.parametrize("step", [TTest(p_below=1e-99), Lasso(C=1e-6), LassoRegression(alpha=99)])
def test_a_step_that_finds_nothing_keeps_its_best_column(step, table):
    assert fit([step], *table).columns in (("x0",), ("x1",))


def test_elimination_keeps_what_scikit_learn_keeps(table):
    forest = RandomForestClassifier(10, random_state=0)
    expected = RFE(forest, n_features_to_select=0.5, step=0.2).fit(*table).transform(table[0])
    selector = fit([Rfe(keep=0.5, step=0.2, trees=10)], *table)
    np.testing.assert_array_equal(selector.transform(table[0]), expected)


def test_components_are_scikit_learns(table):
    expected = PCA(0.8).fit_transform(table[0])
    np.testing.assert_allclose(fit([Pca(variance=0.8)], *table).transform(table[0]), expected)


def test_tangent_vectors_are_pyriemanns(rng):
    from pyriemann.tangentspace import TangentSpace

    signals = rng.normal(size=(4, 4)) @ rng.normal(size=(30, 4, 12))
    covariances, upper = signals @ signals.mT, np.triu_indices(4)
    X = np.array([[7.0, *logm(each)[upper]] for each in covariances])
    columns = ["other", *(f"logcov_1-4Hz {i}~{j}" for i, j in zip(*upper, strict=True))]
    selector = fit([Tangent()], X[:20], np.arange(20) % 2, columns)
    expected = TangentSpace().fit(covariances[:20]).transform(covariances[20:])
    np.testing.assert_allclose(selector.transform(X[20:])[:, 1:], expected, atol=5e-3)
    assert selector.columns[:2] == ("other", "tangent_1-4Hz 0~0")


def test_a_tangent_vector_does_not_depend_on_which_rows_were_met_before(rng):
    X, upper = rng.normal(size=(12, 21)) / 2, np.triu_indices(6)
    columns = [f"logcov_1-4Hz {i}~{j}" for i, j in zip(*upper, strict=True)]
    selector = fit([Tangent()], X[:11], np.arange(11) % 2, columns)
    with_one_new_row = selector.transform(X)
    _tangent._kept.clear()
    np.testing.assert_array_equal(selector.transform(X), with_one_new_row)


def test_the_mean_takes_the_steps_of_pyriemanns(rng):
    from pyriemann.geometry.mean import mean_riemann

    halves, upper = rng.normal(size=(20, 6, 6)) / 2, np.triu_indices(6)
    logarithms = halves + halves.mT
    columns = [f"logcov_1-4Hz {i}~{j}" for i, j in zip(*upper, strict=True)]
    selector = fit([Tangent()], logarithms[:, *upper], np.arange(20) % 2, columns)
    (whitener,) = selector.transformers[0].whiteners_
    mean = mean_riemann(expm(logarithms), tol=1e-2, init=expm(logarithms.mean(axis=0)))
    np.testing.assert_allclose(whitener, whitener.T, atol=1e-12)
    np.testing.assert_allclose(whitener @ mean @ whitener, np.eye(6), atol=1e-8)


def test_the_tangent_step_says_what_it_needs(table):
    with pytest.raises(InputError, match="`covariance` family"):
        fit([Tangent()], *table)
