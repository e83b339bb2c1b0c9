"""Projecting covariances to the tangent space at the mean of the training rows."""

from collections.abc import Sequence
from functools import cache, lru_cache
from math import isqrt
from typing import Literal, Self

import numpy as np
from sklearn.base import BaseEstimator, TransformerMixin

from adhd_eeg._errors import InputError
from adhd_eeg._runtime.digests import bytes_digest
from adhd_eeg.features import FEWEST_FOR_KERNEL, PREFIX, SIX_BANDS, map_eigenvalues
from adhd_eeg.selection._step import Step, StepContext

_TOLERANCE = 1e-2
_MOST_STEPS = 50
_KEPT_VALUES = 1 << 23  # 64 MB
_kept: dict[str, np.ndarray] = {}


class Tangent(Step):
    """Replace the `covariance` family's columns by tangent vectors. Others pass unchanged."""

    kind: Literal["tangent"] = "tangent"

    def build(self, context: StepContext) -> "TangentProjection":
        return TangentProjection(context.columns)


class TangentProjection(TransformerMixin, BaseEstimator):
    def __init__(self, columns: tuple[str, ...]) -> None:
        self.columns = columns

    def fit(self, X: np.ndarray, y: np.ndarray, groups: np.ndarray | None = None) -> Self:
        self.positions_ = list(_band_positions(tuple(self.columns)))
        sizes = [len(at) for at in self.positions_]
        if not sizes or any(size != _triangle(_side(size)) for size in sizes):
            raise InputError(
                "The `tangent` step needs every column of the `covariance` family. Add that "
                "family to the feature set, and put the step before any that drops columns."
            )
        self.whiteners_ = [_whitener(X[:, at]) for at in self.positions_]
        return self

    def transform(self, X: np.ndarray) -> np.ndarray:
        projected = X.copy()
        for at, whitener in zip(self.positions_, self.whiteners_, strict=True):
            tangent = _logm(whitener @ _covariances(X[:, at]) @ whitener)
            first, second = _upper(len(whitener))
            projected[:, at] = tangent[:, first, second] * np.where(first == second, 1, np.sqrt(2))
        return projected

    def get_feature_names_out(self, input_features: Sequence[str]) -> np.ndarray:
        return np.array(_renamed(tuple(input_features)), dtype=object)


# Every fold asks these two about the same thousands of columns.
@lru_cache(maxsize=2)
def _band_positions(columns: tuple[str, ...]) -> tuple[np.ndarray, ...]:
    bands = np.array([column.partition(" ")[0] for column in columns])
    names = [band for band in dict.fromkeys(bands) if band.startswith(f"{PREFIX}_")]
    return tuple(np.flatnonzero(bands == name) for name in names)


@lru_cache(maxsize=2)
def _renamed(columns: tuple[str, ...]) -> tuple[str, ...]:
    return tuple(name.replace(f"{PREFIX}_", "tangent_", 1) for name in columns)


def _covariances(upper: np.ndarray) -> np.ndarray:
    """Return the matrices whose logarithms have these upper triangles.

    Every fold needs each row's again. It depends on that row alone, so keeping it leaks nothing.
    """
    room = _KEPT_VALUES // _side(upper.shape[1]) ** 2
    if len(upper) > room // len(SIX_BANDS):
        return _expm(_symmetric(upper))
    if len(_kept) + len(upper) > room:
        _kept.clear()
    upper = np.ascontiguousarray(upper, dtype=float)
    keys = list(map(bytes_digest, upper))
    found = [_kept.get(key) for key in keys]
    if new := [at for at, matrix in enumerate(found) if matrix is None]:
        # Never so few that LAPACK takes over: how a row is rounded would depend on what was kept.
        matrices = _expm(_symmetric(upper[new + new[:1] * (FEWEST_FOR_KERNEL - len(new))]))
        for at, matrix in zip(new, matrices, strict=False):
            found[at] = _kept[keys[at]] = matrix
    return np.array(found)


def _whitener(upper: np.ndarray) -> np.ndarray:
    """Return the inverse root of the Riemannian mean of the matrices that have these logarithms.

    It descends the gradient from their log-Euclidean mean, with the step sizes of pyriemann's
    `mean_riemann`. Any matrix that whitens the mean serves on the way, so a step needs no root.
    """
    covariances = _covariances(upper)
    whitener = _expm(_symmetric(upper.mean(axis=0, keepdims=True)) / -2)
    rate, shortest = 1.0, np.inf
    for _ in range(_MOST_STEPS):
        gradient = _logm(whitener @ covariances @ whitener.mT.copy()).mean(axis=0, keepdims=True)
        whitener = _expm(gradient * rate / -2) @ whitener
        slope = float(np.linalg.norm(gradient))
        rate, shortest = (
            (0.95 * rate, rate * slope) if rate * slope < shortest else (rate / 2, shortest)
        )
        if min(slope, rate) <= _TOLERANCE:
            break
    _, singular, axes = np.linalg.svd(whitener[0])
    return axes.T * singular @ axes


def _side(n_entries: int) -> int:
    return isqrt(2 * n_entries)


def _triangle(side: int) -> int:
    return side * (side + 1) // 2


def _symmetric(upper: np.ndarray) -> np.ndarray:
    """Map upper triangles, shape (n_rows, n_entries), to shape (n_rows, side, side)."""
    return upper.take(_entry_at(_side(upper.shape[1])), axis=1).astype(float, copy=False)


@cache
def _upper(side: int) -> tuple[np.ndarray, ...]:
    return np.triu_indices(side)


@cache
def _entry_at(side: int) -> np.ndarray:
    first, second = _upper(side)
    entries = np.empty((side, side), dtype=np.intp)
    entries[first, second] = entries[second, first] = np.arange(len(first))
    return entries


def _expm(matrices: np.ndarray) -> np.ndarray:
    return map_eigenvalues(matrices, np.exp)


def _logm(matrices: np.ndarray) -> np.ndarray:
    return map_eigenvalues(matrices, lambda values: np.log(values.clip(np.finfo(float).tiny)))
