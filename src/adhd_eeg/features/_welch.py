"""Welch's spectrum of many rows."""

import numpy as np
from scipy import fft


def welch_power(
    signal: np.ndarray, rate: float, window: int, detrend: bool = True
) -> tuple[np.ndarray, np.ndarray]:
    """Return what `scipy.signal.welch` does along the last axis, which loops over its windows.

    Args:
        window: Samples in each half-overlapping Hann window, at most the signal's.
        detrend: Whether each window loses its mean.
    """
    from adhd_eeg.features.kernels._fft import suits
    from adhd_eeg.features.kernels._welch import summed_squares

    rows = np.require(signal, np.float64, ["C", "W"]).reshape(-1, signal.shape[-1])
    step = window - window // 2
    windows = np.lib.stride_tricks.sliding_window_view(rows, window, axis=-1)[:, ::step]
    taper = np.hanning(window + 1)[:-1] if window > 1 else np.ones(1)
    if suits(window):
        power = summed_squares(rows, step, taper, detrend)
    else:
        centred = windows - windows.mean(axis=-1, keepdims=True) if detrend else windows
        spectra = fft.rfft(centred * taper)
        power = (spectra.real**2 + spectra.imag**2).sum(axis=1)
    power[:, 1 : (window + 1) // 2] *= 2  # the negative frequencies
    power /= rate * (taper @ taper) * windows.shape[1]
    return fft.rfftfreq(window, 1 / rate), power.reshape(*signal.shape[:-1], power.shape[1])
