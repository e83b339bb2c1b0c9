"""Features of event-related potentials: one row a channel and modality."""

from collections.abc import Mapping
from typing import ClassVar, Literal, Self

import numpy as np
import pandas as pd
from pydantic import PositiveInt, field_validator, model_validator

from adhd_eeg._errors import InputError, suggest
from adhd_eeg.features._columns import SEX_CODES
from adhd_eeg.features._erp_measures import (
    Measures,
    power_measures,
    shape_measures,
    wavelet_measures,
)
from adhd_eeg.features._family import Family
from adhd_eeg.preprocessing import POOLED, Band, Erps, Names, elliptic

_ROW_LABELS = ["channel", "modality"]
_COVARIATE_CODES = {
    "sex": SEX_CODES,
    "first_born": dict.fromkeys(("1", "1.0", "yes", "y", "true"), 1.0)
    | dict.fromkeys(("0", "0.0", "no", "n", "false"), 0.0),
}


class ErpFeatures(Family):
    """The 26 features a band of Ghasemi et al. 2022, and the P300's amplitude and latency.

    24 of the 26 describe the band's signal after the stimulus, and are named `band_feature`.
    `sex` and `first_born` appear once, and only for a recording that has them.
    """

    kind: Literal["erp"] = "erp"
    reads: ClassVar[str] = "erp"

    bands: Names = ("delta", "theta", "alpha", "beta")
    """The bands that get columns."""
    band_edges: dict[str, Band] = {  # noqa: RUF012
        "delta": (0.0, 4.0),
        "theta": (4.0, 8.0),
        "alpha": (8.0, 12.0),
        "beta": (13.0, 30.0),
    }
    """Edges in Hz. RBP and ABP-1 compare a band with all of these, whichever get columns."""
    waveform: Literal["target", "standard", "difference"] = "target"
    """The average to describe; `difference` is target minus standard."""
    filter_order: PositiveInt = 6
    """Of the elliptic filters, as SciPy and MATLAB's `ellip` count it."""
    wavelet: str = "db4"
    """Any discrete wavelet of PyWavelets."""
    ar_order: PositiveInt = 1
    """Order of the autoregressive model whose first coefficient is the feature."""
    p300_window: tuple[float, float] | None = (0.3, 0.6)
    """Seconds over which the P300's mean amplitude and peak latency are taken; null for none."""
    covariates: tuple[Literal["sex", "first_born"], ...] = ("sex", "first_born")
    """Columns of the participants table to use, where they are given."""

    @field_validator("wavelet")
    @classmethod
    def _check_wavelet(cls, name: str) -> str:
        import pywt

        if name not in (known := pywt.wavelist(kind="discrete")):
            raise ValueError(f"unknown wavelet '{name}'. {suggest(name, known)}")
        return name

    @model_validator(mode="after")
    def _check_ranges(self) -> Self:
        for band in self.bands:
            if band not in self.band_edges:
                raise ValueError(f"unknown band '{band}'. {suggest(band, self.band_edges)}")
        for band, (low, high) in self.band_edges.items():
            if not 0 <= low < high:
                raise ValueError(f"band_edges of '{band}' must be [low, high] in Hz.")
        if self.p300_window and not 0 <= self.p300_window[0] < self.p300_window[1]:
            raise ValueError("p300_window must be [start, stop] in seconds after the stimulus.")
        if not self.bands and not self.p300_window:
            raise ValueError("there is nothing to compute: give bands or a p300_window.")
        return self

    def compute(self, clean: Erps) -> pd.DataFrame:
        """Return one row a channel and modality; none if no average is left."""
        if self.waveform != "target" and any(cell.condition == POOLED for cell in clean.trials):
            raise InputError(
                f"The ERP features' waveform is '{self.waveform}', but a recording has no target "
                "and standard. Set the preprocessing's target_event, or set waveform to 'target'."
            )
        waveforms = clean.waveforms(self.waveform)
        rows = pd.MultiIndex.from_tuples(
            [(channel, modality) for modality in waveforms for channel in clean.channels],
            names=_ROW_LABELS,
        )
        if not waveforms:
            return pd.DataFrame(index=rows)
        erp = np.vstack(list(waveforms.values()))
        with np.errstate(divide="ignore", invalid="ignore"):
            columns = self._band_columns(erp, clean) | self._p300_columns(erp, clean.times)
        table = pd.DataFrame(columns | self._covariate_columns(clean.covariates), index=rows)
        return table.where(np.isfinite(table))

    def _band_columns(self, erp: np.ndarray, clean: Erps) -> Measures:
        if not self.bands:
            return {}
        after = clean.times >= 0
        filtered = {
            band: elliptic(erp, clean.sampling_rate, edges, self.filter_order)[:, after]
            for band, edges in self.band_edges.items()
        }
        powers = power_measures(erp[:, after], filtered, self.band_edges, clean.sampling_rate)
        return {
            f"{band}_{name}": values
            for band in self.bands
            for name, values in (
                wavelet_measures(filtered[band], self.wavelet)
                | powers[band]
                | shape_measures(filtered[band], self.ar_order)
            ).items()
        }

    def _p300_columns(self, erp: np.ndarray, times: np.ndarray) -> Measures:
        if self.p300_window is None:
            return {}
        inside = (times >= self.p300_window[0]) & (times <= self.p300_window[1])
        if not inside.any():
            return dict.fromkeys(("p300_amplitude", "p300_latency"), np.full(len(erp), np.nan))
        return {
            "p300_amplitude": erp[:, inside].mean(axis=-1),
            "p300_latency": times[inside][erp[:, inside].argmax(axis=-1)],
        }

    def _covariate_columns(self, given: Mapping[str, str]) -> dict[str, float]:
        return {
            name: _COVARIATE_CODES[name].get(given[name].strip().casefold(), np.nan)
            for name in self.covariates
            if given.get(name)
        }
