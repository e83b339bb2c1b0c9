"""Time cold runs, report and all, beside a bare script or beside an earlier version.

Usage: python -m tests.benchmarks.bench_runs COHORT [NAME ...] [--before SRC] [--turns N]

`tangent_svm` and `lasso_svm` have bare scripts. SRC is the `src` folder of another checkout.
The two take turns, and the median of each counts.
"""

import argparse
import tempfile
from functools import partial
from pathlib import Path
from statistics import median_low

from tests.benchmarks.measuring import cold_run, compile_kernels, python

WITH_SCRIPTS = ("tangent_svm", "lasso_svm")


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("cohort", type=Path, help="the public cohort")
    parser.add_argument("names", nargs="*", default=WITH_SCRIPTS)
    parser.add_argument("--before", type=Path)
    parser.add_argument("--turns", type=int, default=3)
    parser.add_argument("--params", default="")
    options = parser.parse_args()
    for source in {None, options.before}:
        compile_kernels(source)
    lines = [f"{'':16}{'':12}{'CPU-s':>8}{'Peak MB':>9}{'Ours is faster by':>19}"]
    with tempfile.TemporaryDirectory() as scratch:
        for name in options.names:
            run = (name, options.cohort, Path(scratch, "workspace"), options.params)
            rivals = {"ours": partial(cold_run, *run)}
            if options.before:
                rivals["before"] = partial(cold_run, *run, options.before)
            elif name in WITH_SCRIPTS:
                script = Path(__file__).with_name("bare_script.py")
                rivals["bare script"] = partial(python, script, name, options.cohort)
            turns = [{who: once() for who, once in rivals.items()} for _ in range(options.turns)]
            costs = {who: median_low(turn[who] for turn in turns) for who in rivals}
            for who, cost in costs.items():
                ratio = cost.cpu_seconds / costs["ours"].cpu_seconds
                each = ", ".join(f"{turn[who].cpu_seconds:.0f}" for turn in turns)
                lines.append(
                    f"{name:16}{who:12}{cost.cpu_seconds:8.1f}{cost.peak_mb:9.0f}{ratio:19.2f}"
                    f"   ({each})"
                )
    print(*lines, sep="\n")


if __name__ == "__main__":
    main()
