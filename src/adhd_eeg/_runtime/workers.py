"""Where tasks run: in this process, in local workers, or on a Dask cluster."""

import ctypes
import gc
import os
import platform
import sys
import threading
import time
import warnings
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import BrokenExecutor
from contextlib import AbstractContextManager
from functools import cache, lru_cache
from typing import Any

from joblib import Parallel, delayed, parallel_config
from threadpoolctl import ThreadpoolController

from adhd_eeg._errors import InputError
from adhd_eeg._runtime.cluster import on_cluster

_M_TRIM_THRESHOLD, _M_MMAP_THRESHOLD = -1, -3  # from glibc's malloc.h
_REUSED_BYTES = (128 << 20, 32 << 20)  # a long recording; else the most that an older glibc takes

# joblib says so whenever an error or Ctrl+C ends a run early.
warnings.filterwarnings(
    "ignore", r"\d+ tasks .*(not used|cancelled|not executed)", UserWarning, "joblib"
)
# It also replaces a worker that has grown, between two jobs, which loses nothing.
warnings.filterwarnings("ignore", "A worker stopped while some jobs", UserWarning, "joblib")


def run_tasks(
    function: Callable[..., Any],
    tasks: Sequence[tuple[Any, ...]],
    workers: int,
    scheduler: str | None,
) -> Generator[Any, None, None]:
    """Yield `function(*task)` for each task, in the order in which they finish."""
    if scheduler:
        yield from on_cluster(function, tasks, scheduler)
    elif workers == 1 or len(tasks) == 1:
        yield from (function(*task) for task in tasks)
    else:
        yield from _in_processes(function, tasks, workers)


@cache
def reuse_freed_memory() -> None:
    """Stop glibc from handing each freed array back to the system, only to ask for it again.

    On a virtual machine, fresh pages took as long as the arithmetic that filled them.
    """
    if sys.platform != "linux" or platform.libc_ver()[0] != "glibc":
        return
    mallopt = ctypes.CDLL(None).mallopt
    for size in _REUSED_BYTES:
        if mallopt(_M_MMAP_THRESHOLD, size):
            mallopt(_M_TRIM_THRESHOLD, 4 * size)
            break


def one_thread() -> AbstractContextManager[Any]:
    """Limit numeric libraries to one thread, so that sums round alike with any worker count."""
    return _thread_pools(len(sys.modules)).limit(limits=1)


@lru_cache(maxsize=1)
def _thread_pools(modules_loaded: int) -> ThreadpoolController:
    """Finding the pools is slow, and only an import can add one."""
    return ThreadpoolController()


def _in_processes(
    function: Callable[..., Any], tasks: Sequence[tuple[Any, ...]], workers: int
) -> Iterator[Any]:
    with parallel_config("loky", inner_max_num_threads=1):
        pool = Parallel(
            workers,
            return_as="generator_unordered",
            initializer=_start_worker,
            initargs=(os.getpid(),),
        )
    try:
        yield from pool(delayed(function)(*task) for task in tasks)
    except BrokenExecutor:
        raise InputError(
            "A worker process was killed, most likely for lack of memory. Run again with fewer "
            "parallel.workers. What was finished has been kept."
        ) from None


def _start_worker(parent: int) -> None:
    def end_with_parent() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    gc.set_threshold(20_000)  # at the default of 700, collecting takes a fifth of the imports' time
    if os.getppid() == parent:  # on Windows a launcher may stand between the two
        threading.Thread(target=end_with_parent, daemon=True).start()
