"""What is known of a recording besides its brain activity: its set-up, and whose it is."""

from collections.abc import Mapping
from itertools import combinations_with_replacement
from typing import ClassVar, Literal

import numpy as np
import pandas as pd
import scipy
from scipy import fft

from adhd_eeg.features._columns import SEX_CODES
from adhd_eeg.features._family import Family
from adhd_eeg.features._matrices import map_eigenvalues
from adhd_eeg.preprocessing import Segments

_WINDOW_SECONDS = 2
_MOST_WINDOWS = 100
_SHARED_HZ = (30, 45)  # above the rhythms, whose strength would change the share too
_SHRINKAGE = 0.001
_SMALLEST_MOVES = 0.001  # the share of a channel's moves that may be below its quantisation step


class SetupFeatures(Family):
    """The mains' covariance over channels, the quantisation step, and the share of the signal
    that is common to all channels, which the reference decides."""

    kind: Literal["setup"] = "setup"

    def compute(self, clean: Segments) -> pd.DataFrame:
        stretches = (clean.signal[:, start : start + clean.length] for start in clean.starts)
        return pd.concat([_marks(each, clean) for each in stretches], axis=1, ignore_index=True).T


class AgeSexFeatures(Family):
    """Age in years and sex (1 for male), where the participants table gives them."""

    kind: Literal["age_sex"] = "age_sex"
    auxiliary: bool = True
    """Name the columns `_age` and `_sex`, so that only a selector's step reads them."""
    _reads_samples: ClassVar[bool] = False

    def compute(self, clean: Segments) -> pd.DataFrame:
        given = age_and_sex(clean.covariates)
        named = {"_" * self.auxiliary + name: value for name, value in given.items()}
        return pd.DataFrame(named, range(clean.n_kept), dtype=float)


def age_and_sex(covariates: Mapping[str, str]) -> dict[str, float]:
    """Return, as numbers, those of the two that can be read."""
    age = pd.to_numeric(str(covariates.get("age")).replace(",", "."), errors="coerce")
    sex = SEX_CODES.get(str(covariates.get("sex")).lower())
    given = {"age": float(age), "sex": np.nan if sex is None else sex}
    return {name: each for name, each in given.items() if np.isfinite(each)}


def _marks(signal: np.ndarray, clean: Segments) -> pd.Series:
    length = min(round(_WINDOW_SECONDS * clean.sampling_rate), signal.shape[1])
    windows = signal[:, : signal.shape[1] // length * length].reshape(len(signal), -1, length)
    windows = windows[:, :: -(-windows.shape[1] // _MOST_WINDOWS)]
    hz = fft.rfftfreq(length, 1 / clean.sampling_rate)
    hz = hz[hz <= max(_SHARED_HZ[1], clean.mains_hz + 1)]
    taper = scipy.signal.get_window("hann", length)
    spectra = np.empty((*windows.shape[:2], len(hz)), complex)
    steps, ties = [], []
    for at, channel in enumerate(windows):  # one at a time, which stays in the processor's cache
        spectra[at] = fft.rfft((channel - channel.mean(-1, keepdims=True)) * taper)[:, : len(hz)]
        moves = np.abs(np.diff(channel)).ravel()
        still = np.count_nonzero(moves == 0)
        ties.append(still / len(moves))
        if still < len(moves):
            rank = still + int(_SMALLEST_MOVES * (len(moves) - still - 1))
            steps.append(np.partition(moves, rank)[rank])
    shared = spectra[..., (hz >= _SHARED_HZ[0]) & (hz <= _SHARED_HZ[1])]
    # Under an average reference these are rounding error. A saved model may hold its last bits.
    with np.errstate(divide="ignore", invalid="ignore"):
        shares = np.abs(shared.mean(axis=0)) ** 2 / (np.abs(shared) ** 2).mean(axis=0)
    marks = {
        "step": np.log10(np.median(steps)) if steps else np.nan,
        "ties": np.mean(ties),
        "common_share": np.median(shares.mean(axis=0)) if shares.size else np.nan,
    }
    hum = spectra[..., np.abs(hz - clean.mains_hz) <= 1].reshape(len(signal), -1)
    if hum.any():
        covariance = (hum @ hum.conj().T).real[None] / hum.shape[1]
        (logarithm,) = map_eigenvalues(covariance, lambda v: np.log(v + _SHRINKAGE * v.mean()))
        pairs = combinations_with_replacement(clean.channels, 2)
        names = [f"mains_pattern {one}~{other}" for one, other in pairs]
        marks |= zip(names, logarithm[np.triu_indices(len(signal))].tolist(), strict=True)
    return pd.Series(marks)
