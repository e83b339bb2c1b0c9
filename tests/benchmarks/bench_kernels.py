"""Time each hand-vectorised kernel beside the library call that it replaces, on one thread.

Usage: python tests/benchmarks/bench_kernels.py

To time the code that a processor without AVX-512 gets, set NUMBA_CPU_NAME=haswell and
NUMBA_CPU_FEATURES=+avx2,+fma.
"""

import time
from unittest.mock import patch

import numpy as np
from scipy.signal import butter, sosfiltfilt, welch
from sklearn.svm import SVC
from threadpoolctl import threadpool_limits

from adhd_eeg._runtime.workers import reuse_freed_memory
from adhd_eeg.features._matrices import map_eigenvalues
from adhd_eeg.features._welch import welch_power
from adhd_eeg.features.families._bands import BandFeatures
from adhd_eeg.features.kernels import _fft
from adhd_eeg.models._svm_grid import rbf_decisions
from adhd_eeg.preprocessing._filters import zero_phase
from adhd_eeg.preprocessing._segments import Segments
from adhd_eeg.selection._inner import inner_splits

rng = np.random.default_rng(0)


def filters():
    sections, signal = butter(4, (4, 8), "bandpass", fs=128, output="sos"), rng.random((19, 18000))
    return lambda: zero_phase(sections, signal), lambda: sosfiltfilt(sections, signal)


def spectra():
    signal = rng.random((19, 18000))
    return lambda: welch_power(signal, 128, 512), lambda: welch(signal, 128, nperseg=512)


def logarithms(side):
    def by_lapack():
        values, vectors = np.linalg.eigh(matrices)
        return (vectors * np.log(values)[:, None]) @ vectors.mT

    signals = rng.normal(size=(109, side, 512))
    matrices = signals @ signals.mT
    return lambda: map_eigenvalues(matrices, np.log), by_lapack


def band_measures(rate):
    def by_scipys_fft():
        with patch.object(_fft, "suits", lambda length: False):
            BandFeatures().measure(clean.signal, clean)

    clean = Segments(rng.random((19, 61 * rate)), rate, (), rate * np.arange(60), 2 * rate)
    return lambda: BandFeatures().measure(clean.signal, clean), by_scipys_fft


def svm_grid():
    def by_library():
        for svm in machines:
            for train, held in splits:
                svm.fit(X[train], y[train]).decision_function(X[held])

    y = np.arange(109) % 2
    X, splits = rng.normal(size=(109, 47)) + y[:, None] / 3, inner_splits(y, None, 5, 0)
    machines = [SVC(C=C, gamma=gamma) for C in range(10, 70, 10) for gamma in (0.1, 0.01, 0.001)]
    return lambda: rbf_decisions(machines, X, y, splits), by_library


def least_seconds(work, times=4):
    spent = []
    for _ in range(times):
        started = time.process_time()
        work()
        spent.append(time.process_time() - started)
    return min(spent)


def main():
    reuse_freed_memory()
    pairs = {
        "Filter, 19 channels": filters(),
        "Welch's spectrum": spectra(),
        "Matrix logarithms, 19 by 19": logarithms(19),
        "Matrix logarithms, 64 by 64": logarithms(64),
        "Band measures at 128 Hz": band_measures(128),
        "Band measures at 500 Hz": band_measures(500),
        "SVM grid, 90 fits": svm_grid(),
    }
    with threadpool_limits(1):
        for name, pair in pairs.items():
            ours, theirs = map(least_seconds, pair)
            print(
                f"{name:30}{1e3 * ours:8.1f} ms against {1e3 * theirs:6.1f}{theirs / ours:7.1f} x"
            )


if __name__ == "__main__":
    main()
