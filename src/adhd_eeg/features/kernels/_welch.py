"""The compiled loop behind Welch's spectrum, on eight windows at once."""

import numpy as np

from adhd_eeg._runtime.lanes import LANES, compiled, empty_block, fill
from adhd_eeg.features.kernels._fft import add_power, plan, write_tapered


@compiled
def summed_squares(rows: np.ndarray, step: int, taper: np.ndarray, detrend: bool) -> np.ndarray:
    """Add up the squared spectra of each row's windows, which begin `step` samples apart.

    The length of `taper` must suit the FFT. It returns shape (n_rows, n_frequencies).
    """
    (n_rows, n_samples), length = rows.shape, len(taper)
    in_a_row, flat, planned = (n_samples - length) // step + 1, rows.ravel(), plan(length)
    block, power = empty_block(length), empty_block(length // 2 + 1)
    out, starts = np.zeros((n_rows, len(power))), np.empty(LANES, dtype=np.int64)
    n_windows = n_rows * in_a_row
    for first in range(0, n_windows, LANES):
        for lane in range(LANES):  # spare lanes repeat the last window
            row, window = divmod(min(first + lane, n_windows - 1), in_a_row)
            starts[lane] = row * n_samples + window * step
        fill(block, flat, starts, 0)
        write_tapered(block, 0, taper, detrend, block)
        power.fill(0.0)
        add_power(block, planned, power)
        for lane in range(min(LANES, n_windows - first)):
            sums = out[(first + lane) // in_a_row]
            for i in range(len(sums)):
                sums[i] += power[i, lane] / 4
    return out
