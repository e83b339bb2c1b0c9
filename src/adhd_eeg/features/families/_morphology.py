"""The morphological, time and Hjorth features of Maniruzzaman et al. (2022)."""

from typing import Literal

import numpy as np
import pandas as pd

from adhd_eeg.features._family import Family
from adhd_eeg.features._rows import measure_rows
from adhd_eeg.preprocessing import Segments

_ROUNDING = 1e-9


class MorphologyFeatures(Family):
    """18 features a channel. The areas and the energy grow with the segment's length."""

    kind: Literal["morphology"] = "morphology"

    def compute(self, clean: Segments) -> pd.DataFrame:
        names = list(_describe(np.arange(4.0)[None]))
        return measure_rows(clean, names, lambda rows: np.column_stack([*_describe(rows).values()]))


def _quartiles(segments: np.ndarray) -> np.ndarray:
    """Return the extremes and quartiles as `np.percentile` does, which is slower than a sort."""
    rising, places = np.sort(segments, axis=1).T, np.linspace(0, segments.shape[1] - 1, 5)
    below, above = rising[np.floor(places).astype(int)], rising[np.ceil(places).astype(int)]
    return below + (above - below) * (places % 1)[:, None]


def _describe(segments: np.ndarray) -> dict[str, np.ndarray]:
    """Describe each row of `segments`, shape (n_segments, n_samples)."""
    n_samples = segments.shape[1]
    mean = segments.mean(axis=1)
    centred = segments - mean[:, None]
    squares = centred * centred
    variance = squares.mean(axis=1)
    deviation = np.sqrt(variance * n_samples / (n_samples - 1))
    slope = np.diff(segments)
    slope_variance = slope.var(axis=1)
    lowest, quartile_1, median, quartile_3, highest = _quartiles(segments)
    positive_area = np.maximum(segments, 0).sum(axis=1)
    negative_area = np.minimum(segments, 0).sum(axis=1)
    energy = (segments * segments).sum(axis=1)
    # Once its offset is removed, a signal's mean is rounding error, which z-scores would magnify.
    has_mean = np.abs(mean) > _ROUNDING * deviation
    with np.errstate(divide="ignore", invalid="ignore"):
        mobility = np.sqrt(slope_variance / variance)
        return {
            "absolute_amplitude": np.maximum(highest, -lowest),
            "positive_area": positive_area,
            "negative_area": negative_area,
            "total_area": (positive_area + negative_area) * has_mean,
            "peak_to_peak": highest - lowest,
            "mean": mean * has_mean,
            "median": median,
            "quartile_1": quartile_1,
            "quartile_3": quartile_3,
            "standard_deviation": deviation,
            "coefficient_of_variation": deviation / (mean * has_mean),
            "skewness": (squares * centred).mean(axis=1) / variance**1.5,
            "kurtosis": (squares * squares).mean(axis=1) / variance**2,
            "energy": energy,
            "power": energy / n_samples,
            "activity": variance,
            "mobility": mobility,
            "complexity": np.sqrt(np.diff(slope).var(axis=1) / slope_variance) / mobility,
        }
