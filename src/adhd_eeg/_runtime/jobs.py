"""Running one function over many recordings or folds: cached, in parallel, with a progress bar."""

import tempfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, ExitStack, closing, contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from statistics import median_low
from typing import Any, NamedTuple, TypeVar

from adhd_eeg._errors import InputError
from adhd_eeg._runtime.digests import code_version, digest
from adhd_eeg._runtime.disk import in_use, require_room
from adhd_eeg._runtime.plugins import PLUGINS, Plugins
from adhd_eeg._runtime.store import VALUES, Store
from adhd_eeg._runtime.workers import one_thread, reuse_freed_memory, run_tasks

Result = TypeVar("Result")
Progress = Callable[[str, int], AbstractContextManager[Callable[[], None]]]
_JOBS_TO_JUDGE_BY = 3


class Job(NamedTuple):
    """One call. `key` must determine the result, given the code: see `digest` for its parts."""

    key: Any
    arguments: tuple[Any, ...]
    room: float = 0
    """The bytes of disk that it will take, where those are known beforehand."""


@dataclass(frozen=True)
class _Runtime:
    store: Store
    workers: int = 1
    scheduler: str | None = None
    progress: Progress | None = None


_active: ContextVar[_Runtime] = ContextVar("runtime")


@contextmanager
def computing(
    cache_folder: str | Path,
    workers: int = 1,
    scheduler: str | None = None,
    progress: Progress | None = None,
) -> Iterator[None]:
    """Within this block, keep results in `cache_folder` and spread the work.

    Without it, work runs in this process and is cached in a folder that ends with it.
    """
    folder = Path(cache_folder).resolve()
    with in_use(folder), _using(_Runtime(Store(folder), workers, scheduler, progress)):
        yield


@contextmanager
def _using(runtime: _Runtime) -> Iterator[None]:
    token = _active.set(runtime)
    try:
        yield
    finally:
        _active.reset(token)


def cache_folder() -> Path:
    """Return the folder in which results are being kept."""
    return _current().store.folder


def put(value: Any) -> str:
    """Store a large value in the cache and return its name, which is a digest of its content."""
    return _current().store.put(value)


def get(name: str, shared: bool = False, hollow: bool = False) -> Any:
    """Return the value that `put` stored. See `Store.get`."""
    return _current().store.get(name, shared, hollow)


def run_jobs(
    title: str,
    function: Callable[..., Result],
    jobs: Sequence[Job],
    code: Sequence[str] = (),
    copies: int = 1,
) -> list[Result]:
    """Return `function(*job.arguments)` for each job, computing only those not in the cache.

    The key also covers the function's module and all that it imports. `code` names further
    modules that the result depends on, such as those of objects among the arguments.

    It stops once the first jobs show that the disk cannot hold `copies` of what all will store.
    """
    runtime = _current()
    modules = (function.__module__, *code)
    version = code_version(*modules)
    keys = [f"{function.__name__.strip('_')}/{digest(version, job.key)}.pickle" for job in jobs]
    results: dict[str, Result] = {}
    missing: dict[str, Job] = {}
    for key, job in zip(keys, jobs, strict=True):
        try:
            results[key] = runtime.store.recall(key)
        except KeyError:
            missing[key] = job
    if missing:
        folder, remote = runtime.store.folder, bool(runtime.scheduler)
        folder.mkdir(parents=True, exist_ok=True)
        require_room(folder, sum(job.room for job in missing.values()), title)
        sizes = []
        shared = _Batch(folder, function, modules, version, remote)
        tasks = [(shared, key, _named(job.key), job.arguments) for key, job in missing.items()]
        with ExitStack() as stack:
            stack.enter_context(in_use(folder))  # `computing` could not, if the folder is new
            advance = runtime.progress and stack.enter_context(runtime.progress(title, len(tasks)))
            finished = run_tasks(_compute, tasks, runtime.workers, runtime.scheduler)
            for key, result, written in stack.enter_context(closing(finished)):
                if remote and not (folder / key).exists():
                    raise _not_shared(folder)
                results[key] = result
                sizes.append(
                    sum(size for name, size in written.items() if name not in runtime.store.written)
                )
                runtime.store.written |= written
                if len(sizes) == _JOBS_TO_JUDGE_BY:
                    to_come = copies * len(tasks) - len(sizes)
                    require_room(folder, median_low(sizes) * to_come, title)
                if advance:
                    advance()
    return [results[key] for key in keys]


def run_here(title: str, function: Callable[..., Result], job: Job) -> Result:
    """Like `run_jobs` for one job whose arguments are too large to send to a worker."""
    with _using(replace(_current(), workers=1, scheduler=None)):
        return run_jobs(title, function, [job])[0]


class _Batch(NamedTuple):
    """What the jobs of one call share. `version` is that of `modules` where they were sent from."""

    folder: Path
    function: Callable[..., Any]
    modules: tuple[str, ...]
    version: str
    remote: bool
    plugins: Plugins = PLUGINS
    """Unpickled before a job's arguments, it lets a worker find a lab's classes among them."""


def _compute(
    batch: _Batch, key: str, sources: list[str], arguments: tuple[Any, ...]
) -> tuple[str, Any, dict[str, int]]:
    if batch.remote and not batch.folder.is_dir():
        raise _not_shared(batch.folder)
    reuse_freed_memory()
    # The worker saves its own result, so that an interrupted run loses only unfinished jobs.
    store = Store(batch.folder)
    with _using(_Runtime(store)), one_thread():
        result = batch.function(*arguments)
        if code_version(*batch.modules) == batch.version:
            origin = {"modules": batch.modules, "version": batch.version, "sources": sources}
            store.remember(key, result, origin)
        elif batch.remote:
            raise InputError(
                "parallel.scheduler: a worker runs other code or other library versions than this "
                "machine. Install the same everywhere, and restart the workers."
            )
    return key, result, store.written


def _named(key: Any) -> list[str]:
    """Return the cached values that a job's key names. Its result is of use only beside those."""
    if isinstance(key, tuple):
        return [name for part in key for name in _named(part)]
    return [key] if isinstance(key, str) and key.startswith(f"{VALUES}/") else []


def _not_shared(folder: Path) -> InputError:
    return InputError(
        f"{folder}: a Dask worker does not see this folder. Put the workspace and the recordings "
        "on storage that every worker mounts at the same path."
    )


def _current() -> _Runtime:
    return _active.get(None) or _Runtime(Store(Path(_scratch_folder().name)))


@cache
def _scratch_folder() -> tempfile.TemporaryDirectory[str]:
    return tempfile.TemporaryDirectory(prefix="adhd-eeg-")
