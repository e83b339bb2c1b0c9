"""The compiled loops behind the band features, on eight windows at once.

A block holds one window in each lane, shape (length, LANES), and stays in the processor's cache
from the first sum to the last spectrum.
"""

import numpy as np

from adhd_eeg._runtime.lanes import (
    LANES,
    Lanes,
    compiled,
    empty_block,
    fill,
    higher,
    inlined,
    load,
    log2,
    lower,
    spread,
    store,
    tally,
)
from adhd_eeg.features.kernels._fft import add_power, plan, write_tapered

_TINY = 1e-300  # keeps the logarithm of an empty frequency bin finite


@compiled
def summarise(
    signal: np.ndarray,
    offsets: np.ndarray,
    length: int,
    bins: int,
    taper: np.ndarray,
    welch_starts: np.ndarray,
    spectra: bool,
) -> np.ndarray:
    """Measure the windows of `length` samples that start at `offsets` in a flat signal.

    Args:
        taper: Of the Welch windows, which begin at `welch_starts` within each window.
        spectra: Whether to compute the last two results. Both lengths must then suit the FFT.

    Returns:
        Shape (9, n_windows): the mean, the central moments 2 to 4, the variances of the first and
        second differences, and in bits the entropies of the histogram, the periodogram and
        Welch's spectrum.
    """
    out = np.empty((9, len(offsets)))
    block, work, power = empty_block(length), empty_block(length), empty_block(length // 2 + 1)
    results, starts = np.zeros((9, LANES)), np.empty(LANES, dtype=np.int64)
    counts = np.empty((bins, LANES), dtype=np.uint32)
    surprise = np.zeros(length + 1)
    for count in range(1, length + 1):
        surprise[count] = -count / length * np.log2(count / length)
    whole, part = plan(length if spectra else 4), plan(len(taper) if spectra else 4)
    for first in range(0, len(offsets), LANES):
        for lane in range(LANES):  # spare lanes repeat the last window
            starts[lane] = offsets[min(first + lane, len(offsets) - 1)]
        _centre_and_sum(signal, starts, block, counts, results)
        for lane in range(LANES):
            bits = 0.0
            for row in range(bins):
                bits += surprise[counts[row, lane]]
            results[6, lane] = bits
        if spectra:
            _clear(power)
            for start in welch_starts:
                write_tapered(block, start, taper, True, work)
                add_power(work, part, power)
            store(results, 8, _entropy(power, len(taper) // 2))
            _clear(power)
            add_power(block, whole, power)
            store(results, 7, _entropy(power, length // 2))
        for row in range(9):
            for lane in range(min(LANES, len(offsets) - first)):
                out[row, first + lane] = results[row, lane]
    return out


@inlined
def _centre_and_sum(
    signal: np.ndarray, starts: np.ndarray, block: np.ndarray, counts: np.ndarray, out: np.ndarray
) -> None:
    """Fill `block` with windows less their means, `counts` with histograms, and six of `out`."""
    n, bins = len(block), len(counts)
    total, low, high = spread(0.0), spread(np.inf), spread(-np.inf)
    fill(block, signal, starts, 0)
    for i in range(n):
        x = load(block, i)
        total, low, high = total + x, lower(x, low), higher(x, high)

    step = load(block, 1) - load(block, 0)
    slope = (load(block, n - 1) - load(block, 0)) / (n - 1)
    bend = (load(block, n - 1) - load(block, n - 2) - step) / (n - 2)
    slopes, bends = (step - slope) * (step - slope), spread(0.0)
    for i in range(2, n):
        before, step = step, load(block, i) - load(block, i - 1)
        slopes += (step - slope) * (step - slope)
        bends += (step - before - bend) * (step - before - bend)

    mean, scale = total / n, bins / higher(high - low, _TINY)
    m2 = m3 = m4 = spread(0.0)
    counts.fill(0)
    for i in range(n):
        x = load(block, i)
        tally(counts, lower((x - low) * scale, bins - 1))  # NaN too lands in the last bin
        deviation = x - mean
        store(block, i, deviation)
        square = deviation * deviation
        m2, m3, m4 = m2 + square, m3 + square * deviation, m4 + square * square
    for row, value in enumerate((mean, m2 / n, m3 / n, m4 / n, slopes / (n - 1), bends / (n - 2))):
        store(out, row, value)


@inlined
def _clear(power: np.ndarray) -> None:
    for i in range(len(power)):
        store(power, i, spread(_TINY))


@inlined
def _entropy(power: np.ndarray, last: int) -> Lanes:
    """Return the entropy of the one-sided spectrum in rows 0 to `last`, whose ends count half."""
    store(power, 0, load(power, 0) * 0.5)
    store(power, last, load(power, last) * 0.5)
    total = weighted = spread(0.0)
    for i in range(last + 1):
        value = load(power, i)
        total, weighted = total + value, weighted + value * log2(value)
    return log2(total) - weighted / total
