"""How the channels vary together, band by band."""

from functools import lru_cache
from typing import Literal

import numpy as np
import pandas as pd
from pydantic import Field

from adhd_eeg.features._family import Family
from adhd_eeg.features._matrices import map_eigenvalues
from adhd_eeg.features._rows import require_length
from adhd_eeg.preprocessing import Band, Segments, butterworth

PREFIX = "logcov"
SIX_BANDS = ((1, 4), (4, 8), (8, 13), (13, 20), (20, 30), (30, 40))
_SMALLEST_VARIANCE = 1e-12  # µV²: keeps the logarithm finite where every channel is flat


class CovarianceFeatures(Family):
    """The matrix logarithm of each band's covariance, for the `tangent` step to read.

    Logarithms can be averaged, or their median taken, and still stand for a covariance.
    """

    kind: Literal["covariance"] = "covariance"
    bands: tuple[Band, ...] = Field(SIX_BANDS, min_length=1)
    """Edges in Hz. A band that starts above half the sampling rate is left out."""
    shrinkage: float = Field(0.001, gt=0, le=1)
    """The fraction of the mean variance that is added to each channel's. It keeps the matrix
    invertible under an average reference or with a flat channel."""
    notch: bool = True
    """Whether to stop the mains first, which would leak through the skirt of the highest band."""
    delayed_copies: int = Field(0, ge=0, le=8)
    """Further copies of each channel, shifted in time, so that the matrix also holds dynamics."""
    delay_seconds: float = Field(1 / 64, gt=0)
    """The shift from one copy to the next."""

    def compute(self, clean: Segments) -> pd.DataFrame:
        """Return one row a segment, with columns such as `logcov_4-8Hz Fz~Pz`."""
        rate, signal = clean.sampling_rate, clean.signal
        if self.notch:
            signal = butterworth(signal, rate, (clean.mains_hz - 1, clean.mains_hz + 1), "bandstop")
        shifts = max(1, round(self.delay_seconds * rate)) * np.arange(self.delayed_copies + 1)
        require_length(clean, shifts[-1] + 2, self.kind)
        bands = tuple(band for band in self.bands if band[0] < rate / 2) or self.bands
        first, second = np.triu_indices(len(shifts) * len(clean.channels))
        values = np.empty((len(clean.starts), len(bands), len(first)))
        for position, band in enumerate(bands):
            covariances = _covariances(butterworth(signal, rate, band), clean, shifts)
            values[:, position] = map_eigenvalues(covariances, self._logarithms)[:, first, second]
        columns = _columns(bands, tuple(clean.channels), self.delayed_copies)
        return pd.DataFrame(values.reshape(-1, len(columns)), columns=columns, copy=False)

    def _logarithms(self, variances: np.ndarray) -> np.ndarray:
        variances = variances.clip(0)  # rounding can take a flat channel's below zero
        floor = self.shrinkage * variances.mean(axis=-1, keepdims=True) + _SMALLEST_VARIANCE
        return np.log(variances + floor)


def _covariances(signal: np.ndarray, clean: Segments, shifts: np.ndarray) -> np.ndarray:
    """Return shape (n_segments, side, side), where each shift adds a copy of every channel."""
    length, side = clean.length - shifts[-1], len(shifts) * len(signal)
    products, means = np.empty((len(clean.starts), side, side)), np.empty((len(clean.starts), side))
    ones = np.ones(length)
    # BLAS reads a segment where it lies. Copying it out to centre it would take twice as long.
    for start, product, mean in zip(clean.starts, products, means, strict=True):
        copies = [signal[:, at : at + length] for at in start + shifts]
        segment = np.concatenate(copies) if copies[1:] else copies[0]
        np.matmul(segment, segment.T, out=product)
        np.matmul(segment, ones, out=mean)
    means /= length
    return products / length - means[:, :, None] * means[:, None]


@lru_cache(maxsize=4)
def _columns(bands: tuple[Band, ...], channels: tuple[str, ...], delayed_copies: int) -> pd.Index:
    names = [name + "'" * copy for copy in range(delayed_copies + 1) for name in channels]
    return pd.Index(
        f"{PREFIX}_{low:g}-{high:g}Hz{'_delayed' if delayed_copies else ''} {one}~{other}"
        for low, high in bands
        for at, one in enumerate(names)
        for other in names[at:]
    )
