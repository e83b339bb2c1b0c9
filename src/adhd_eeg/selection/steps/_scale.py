"""Z-scoring, and filling in undefined values."""

from functools import lru_cache
from typing import Literal, Self

import numpy as np

from adhd_eeg.features import is_auxiliary
from adhd_eeg.selection._step import Step, StepContext
from adhd_eeg.selection._subset import ColumnSubset

_AT_ONCE = 128  # columns, so that a large table is not copied whole


class Scale(Step):
    """Z-score each feature, with its training mean in place of an undefined value."""

    kind: Literal["scale"] = "scale"

    def build(self, context: StepContext) -> "Standardiser":
        return Standardiser(context.columns)


class Standardiser(ColumnSubset):
    """Drops auxiliary columns, fills NaN with the training mean and, if asked, z-scores."""

    def __init__(self, columns: tuple[str, ...], z_score: bool = True) -> None:
        self.columns = columns
        self.z_score = z_score

    def fit(self, X: np.ndarray, y: np.ndarray, groups: np.ndarray | None = None) -> Self:
        self.kept_ = _features_among(tuple(self.columns))
        starts = range(_AT_ONCE, len(self.kept_), _AT_ONCE)
        found = [_moments(X[:, columns]) for columns in np.split(self.kept_, starts)]
        self.mean_, self.scale_ = np.concatenate(found, axis=1)
        return self

    def transform(self, X: np.ndarray) -> np.ndarray:
        values = X[:, self.kept_].astype(float, copy=False)
        np.copyto(values, self.mean_, where=np.isnan(values))
        if self.z_score:
            values -= self.mean_
            values /= self.scale_
        return values


def _moments(columns: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return `StandardScaler`'s mean and scale, without its checks. `columns` is used up.

    They agree to the last bit, which the LASSO's choice among equal columns follows.
    """
    deviations = columns.astype(float, copy=False)
    undefined = np.isnan(deviations)
    defined = len(deviations) - undefined.sum(axis=0)
    counts = np.maximum(defined, 1)
    deviations[undefined] = 0.0
    mean = deviations.sum(axis=0) / counts
    deviations -= mean
    deviations[undefined] = 0.0
    correction = deviations.sum(axis=0) ** 2 / counts
    variance = (np.square(deviations, out=deviations).sum(axis=0) - correction) / counts
    rounding = counts * np.finfo(float).eps
    varies = variance > rounding * variance + (rounding * mean) ** 2
    return mean, np.where(defined > 0, np.sqrt(np.where(varies, variance, 1.0)), np.inf)


@lru_cache(maxsize=4)
def _features_among(columns: tuple[str, ...]) -> np.ndarray:
    return np.flatnonzero([not is_auxiliary(column) for column in columns])
