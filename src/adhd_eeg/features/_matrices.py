"""Functions of many symmetric matrices, such as their logarithms."""

from collections.abc import Callable

import numpy as np

FEWEST_FOR_KERNEL = 3
_WIDEST_FOR_KERNEL = 96  # eight larger ones outgrow the processor's cache, and LAPACK catches up


def map_eigenvalues(
    matrices: np.ndarray, function: Callable[[np.ndarray], np.ndarray]
) -> np.ndarray:
    """Apply `function` to the eigenvalues, shape (count, n), of `matrices`, shape (count, n, n)."""
    values, vectors = _decomposed(matrices)
    return vectors.mT @ (function(values)[..., None] * vectors)


def _decomposed(matrices: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the eigenvalues, in no order, and their vectors as rows."""
    if len(matrices) >= FEWEST_FOR_KERNEL and matrices.shape[-1] <= _WIDEST_FOR_KERNEL:
        from adhd_eeg.features.kernels._eigen import decompose

        values, vectors = np.empty(matrices.shape[:2]), np.empty(matrices.shape)
        decompose(np.require(matrices, np.float64, ["C", "W"]), values, vectors)
        if np.isfinite(values).all():
            return values, vectors
    values, columns = np.linalg.eigh(matrices)
    return values, columns.mT
