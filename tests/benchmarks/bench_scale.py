"""Time whole cold runs, and take their peak memory, at some subjects and at ten times as many.

Usage: python -m tests.benchmarks.bench_scale [NAME ...] [--subjects N] [--times N] [--seconds S]

The recordings are simulated. The groups differ weakly, since an SVM is quick where they do not
overlap.
"""

import argparse
import tempfile
from pathlib import Path

from tests.benchmarks.measuring import cold_run, compile_kernels, python

_WRITE = """
import sys
from pathlib import Path
import numpy as np
from scipy.io import savemat
from adhd_eeg.cohort import Simulation

folder, subjects, times, seconds = Path(sys.argv[1]), *map(int, sys.argv[2:])
simulation = Simulation(seconds=seconds, effect=0.7)
for number in range(times * subjects):
    signal = simulation.record(np.random.default_rng(number), number % 2).T.round()
    group = folder / str(number // subjects) / ("ADHD" if number % 2 else "Control")
    group.mkdir(parents=True, exist_ok=True)
    savemat(group / f"s{number}.mat", {"eeg": signal.astype(np.int16), "fs": 128})
"""


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("names", nargs="*", default=["lasso_svm", "tangent_svm", "portable"])
    parser.add_argument("--subjects", type=int, default=120)
    parser.add_argument("--times", type=int, default=10)
    parser.add_argument("--seconds", type=int, default=124, help="of each recording")
    parser.add_argument("--params", default="")
    options = parser.parse_args()
    lines = [f"{options.subjects} subjects, and {options.times} times as many"]
    with tempfile.TemporaryDirectory() as scratch:
        cohort, workspace = Path(scratch, "cohort"), Path(scratch, "workspace")
        python("-c", _WRITE, cohort, options.subjects, options.times, options.seconds)
        compile_kernels()
        for name in options.names:
            few, many = (
                cold_run(name, each, workspace, options.params) for each in (cohort / "0", cohort)
            )
            lines.append(
                f"{name:12} {few.cpu_seconds:5.0f} to {many.cpu_seconds:5.0f} CPU-s "
                f"({many.cpu_seconds / few.cpu_seconds:.1f} x), {few.peak_mb:5.0f} to "
                f"{many.peak_mb:5.0f} MB ({many.peak_mb / few.peak_mb:.1f} x)"
            )
            print(lines[-1])
    print(*lines, sep="\n")


if __name__ == "__main__":
    main()
