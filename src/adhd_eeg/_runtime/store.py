"""The cache folder: results under their keys, and large values under their content's digest."""

import io
import pickle
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from types import FunctionType
from typing import Any, NamedTuple

import numpy as np

from adhd_eeg._errors import InputError
from adhd_eeg._runtime.digests import bytes_digest, code_version, digest, is_source
from adhd_eeg._runtime.files import atomic
from adhd_eeg._runtime.packing import pack, unpack

VALUES = "values"
_LARGE_ARRAY_BYTES = 1 << 18
_LEAST_SAMPLES_A_CHANNEL = 8  # times the channels: a table of features is seldom so wide
# Where the classes in an earlier release's values are now.
_MOVED = {"adhd_eeg.preprocessing._erps": "adhd_eeg.preprocessing.erp._erps"}

_Reference = tuple[str, str, tuple[int, ...]]
"""An array's file, type and shape."""


class Deferred(NamedTuple):
    """Stored in place of a large value that is quick to make. `get` then makes it.

    `function` also takes `hollow`, as `get` does.
    """

    function: Callable[..., Any]
    arguments: tuple[Any, ...]


@dataclass
class Store:
    """A folder that is safe to share between processes and to delete between runs."""

    folder: Path
    written: dict[str, int] = field(default_factory=dict)
    """The size of each value stored so far, by which a damaged file is later known."""

    def put(self, value: Any) -> str:
        """Store a value and return its name, which changes with it and with its classes' code."""
        buffer, modules = io.BytesIO(), set()

        def set_aside(part: Any) -> _Reference | None:
            if isinstance(part, type | FunctionType) and is_source(part.__module__ or ""):
                modules.add(part.__module__)
            return self._put_array(part) if type(part) is np.ndarray else None

        pickler = pickle.Pickler(buffer)
        pickler.persistent_id = set_aside  # type: ignore[method-assign]
        pickler.dump(value)
        content = bytes_digest(buffer.getbuffer())
        name = f"{VALUES}/{digest(content, code_version(*sorted(modules)))}.pickle"
        return self._write(name, buffer.getbuffer())

    def get(self, name: str, shared: bool = False, hollow: bool = False) -> Any:
        """Return the value that `put` stored under this name.

        Args:
            shared: Map its large arrays from their files, so that processes hold one copy in all.
            hollow: Do not read its large arrays. Zeros that take no memory stand in for them.
        """
        try:
            with (self.folder / name).open("rb") as file:
                value = _Unpickler(file, self.folder, shared, hollow).load()
        except (OSError, EOFError, ValueError, pickle.UnpicklingError) as error:
            raise InputError(
                f"{self.folder / name}: this cached value is missing or damaged ({error}). "
                f"Delete {self.folder} and run the whole pipeline again. On a cluster, every "
                "worker must see that folder at the same path."
            ) from error
        if isinstance(value, Deferred):
            return value.function(*value.arguments, hollow=hollow)
        return value

    def remember(self, key: str, result: Any, origin: dict[str, Any]) -> None:
        """Keep a result, after a header that says where it came from and what it stored."""
        with atomic(self.folder / key) as scratch:
            header = {"written": self.written, **origin}
            scratch.write_bytes(pickle.dumps(header) + pickle.dumps(result))

    def recall(self, key: str) -> Any:
        """Return a kept result. Raise KeyError unless it and all of its values are there."""
        try:
            with (self.folder / key).open("rb") as file:
                header, result = pickle.load(file), pickle.load(file)
        except Exception:  # a damaged pickle can raise anything
            raise KeyError(key) from None
        if any(self._size(name) != size for name, size in header["written"].items()):
            raise KeyError(key)
        self.written |= header["written"]  # a job that runs jobs needs their values too
        return result

    def _size(self, name: str) -> int | None:
        try:
            return (self.folder / name).stat().st_size
        except OSError:
            return None

    def _write(self, name: str, content: bytes | memoryview) -> str:
        if self._size(name) != len(content):
            with atomic(self.folder / name) as scratch:
                scratch.write_bytes(content)
        self.written[name] = len(content)
        return name

    def _put_array(self, value: np.ndarray) -> _Reference | None:
        # Large arrays get files of their own, which can be shared and mapped.
        if value.dtype.kind != "f" or value.nbytes < _LARGE_ARRAY_BYTES:
            return None
        whole = np.ascontiguousarray(value)
        narrow = _exactly_as(np.int16, whole)
        if narrow is None and _is_signal(whole) and (packed := pack(whole)):
            name = f"{VALUES}/{bytes_digest(packed)}.packed"
            return self._write(name, packed), value.dtype.str, value.shape
        narrow = _exactly_as(np.float32, whole) if narrow is None else narrow
        kept = whole if narrow is None else narrow
        name = f"{VALUES}/{digest(kept.dtype.str, kept.shape, bytes_digest(kept))}.npy"
        try:
            np.load(self.folder / name, mmap_mode="r")  # reads nothing, but checks the length
        except (OSError, EOFError, ValueError):
            with atomic(self.folder / name) as scratch:
                np.save(scratch, kept)
        self.written[name] = (self.folder / name).stat().st_size
        return name, value.dtype.str, value.shape


class _Unpickler(pickle.Unpickler):
    def __init__(self, file: Any, folder: Path, shared: bool, hollow: bool) -> None:
        super().__init__(file)
        self._folder, self._shared, self._hollow = folder, shared, hollow

    def find_class(self, module: str, name: str) -> Any:
        return super().find_class(_MOVED.get(module, module), name)

    def persistent_load(self, reference: _Reference) -> np.ndarray:
        name, dtype, *shape = reference  # an earlier release's has no shape
        if self._hollow and shape:
            return np.broadcast_to(np.zeros((), dtype), shape[0])
        if name.endswith(".packed"):
            return unpack((self._folder / name).read_bytes())
        # A write to a mapped array stays in its own process.
        return np.asarray(np.load(self._folder / name, "c" if self._shared else None), dtype)


def _is_signal(values: np.ndarray) -> bool:
    return (
        values.dtype == np.float64
        and values.ndim == 2
        and values.shape[1] >= _LEAST_SAMPLES_A_CHANNEL * len(values)
    )


def _exactly_as(dtype: type, values: np.ndarray) -> np.ndarray | None:
    """Return the values in a smaller type, if it loses nothing."""
    with np.errstate(invalid="ignore", over="ignore"):
        # The start settles most cases, without a copy of a whole feature table.
        for part in (values.flat[:512], values):
            narrow: np.ndarray = part.astype(dtype)
            if not np.array_equal(narrow, part):
                return None
    return narrow
