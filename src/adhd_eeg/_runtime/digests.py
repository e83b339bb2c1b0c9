"""Digests of data, settings and code: the parts of a cache key."""

import ast
import dataclasses
import hashlib
import json
import os
import sys
import uuid
from collections.abc import Iterator
from enum import Enum
from functools import cache
from importlib import metadata
from importlib.machinery import ModuleSpec
from importlib.util import find_spec, resolve_name
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from pydantic import BaseModel
from xxhash import xxh3_128

_SOURCE_ROOT = Path(__file__).parents[2]
_Stamp = tuple[int, int] | None
_DISTRIBUTIONS = {
    "imblearn": ["imbalanced-learn"],
    "picard": ["python-picard"],
    "pywt": ["PyWavelets"],
    "sklearn": ["scikit-learn"],
    "xgboost": ["xgboost", "xgboost-cpu"],
    "yaml": ["PyYAML"],
}


def digest(*parts: Any) -> str:
    """Hash JSON-like values, arrays, tables, settings and dataclasses by their content."""
    return hashlib.sha256(json.dumps(parts, default=_plain).encode()).hexdigest()[:32]


def file_digest(path: Path) -> str:
    """Hash a file, in bounded memory."""
    with path.open("rb") as file:
        return hashlib.file_digest(file, xxh3_128).hexdigest()


def bytes_digest(content: Any) -> str:
    """Hash bytes or a contiguous array as fast as they are read, which SHA-256 does not."""
    return xxh3_128(content).hexdigest()


def _plain(value: Any) -> Any:
    if isinstance(value, np.ndarray):
        if value.dtype.hasobject:
            return value.tolist()
        content = hashlib.sha256(np.ascontiguousarray(value).reshape(-1).view(np.uint8).data)
        return [value.dtype.str, value.shape, content.hexdigest()]
    if isinstance(value, np.generic):
        return value.item()
    if isinstance(value, pd.Series):
        return _plain(value.to_frame())
    if isinstance(value, pd.DataFrame):
        return [list(value.columns), pd.util.hash_pandas_object(value).to_numpy()]
    if isinstance(value, BaseModel):
        return [
            type(value).__name__,
            {key: getattr(value, key) for key in type(value).model_fields},
        ]
    if dataclasses.is_dataclass(value):
        return [getattr(value, field.name) for field in dataclasses.fields(value)]
    if isinstance(value, set | frozenset):
        return sorted(map(digest, value))
    if isinstance(value, Path | Enum):
        return str(value)
    raise TypeError(f"A {type(value).__name__} cannot be part of a cache key.")


def code_version(*modules: str) -> str:
    """Hash some modules, all source that they import, and their libraries' versions.

    Once one of those files has been edited, nobody knows whether this process runs the old code
    or the new. It then gets a version of its own, so that it shares no result with another.
    """
    version, files = _closure(modules)
    edits = [stamp for path, first in files if (stamp := _stamp(path)) != first]
    return digest(version, edits, _THIS_PROCESS) if edits else version


@cache
def source_digest() -> str:
    """Hash the text of the whole package, to say which code made a run."""
    return digest([(path.name, file_digest(path)) for path in _OUR_FILES if path.exists()])


def is_source(module: str) -> bool:
    """Say whether a module is ours or a lab's, and so is known by its text, not by a version."""
    return _root(module.partition(".")[0]) is not None


def edited_in(folder: Path) -> bool:
    """Say whether a lab's module in this folder has changed since it was first hashed."""
    return any(_stamp(path) != _first_stamps[path] for path in _lab_files(folder))


def forget(folder: Path) -> set[str]:
    """Take the lab's modules in this folder as they are now, and return their packages' names."""
    paths = _lab_files(folder)
    for path in paths:
        del _first_stamps[path]
    look_again()
    return {path.relative_to(folder).parts[0].removesuffix(".py") for path in paths}


def look_again() -> None:
    """Forget where modules are, as after a change to `sys.path`."""
    for known in (_closure, _describe, _root, _source_file):
        known.cache_clear()


def _lab_files(folder: Path) -> list[Path]:
    return [path for path in _first_stamps.keys() - _OUR_FILES if path.is_relative_to(folder)]


def _stamp(path: Path | str) -> _Stamp:
    try:
        status = os.stat(path)  # noqa: PTH116 - it is called for dozens of files in every job
    except OSError:
        return None
    return status.st_mtime_ns, status.st_size


_OUR_FILES = sorted((_SOURCE_ROOT / "adhd_eeg").rglob("*.py"))
_first_stamps = {path: _stamp(path) for path in _OUR_FILES}
_THIS_PROCESS = uuid.uuid4().hex


@cache
def _closure(modules: tuple[str, ...]) -> tuple[str, list[tuple[str, _Stamp]]]:
    versions: dict[str, str] = {}
    pending = list(modules)
    while pending:
        module = pending.pop()
        if module not in versions:
            versions[module], imported = _describe(module)
            pending.extend(imported)
    paths = [path for module in versions if (path := _source_file(module))]
    files = [(str(path), _first_stamps.get(path)) for path in dict.fromkeys(paths)]
    known = sorted(pair for pair in versions.items() if pair[1])
    return digest(sys.version_info[:2], known), files


@cache
def _root(package: str) -> Path | None:
    """Return the folder from which a package's source is imported; None for a library."""
    if package == "adhd_eeg":
        return _SOURCE_ROOT
    spec = find(package)
    place = spec and next(iter(spec.submodule_search_locations or ()), spec.origin)
    return Path(place).parent if place and not _holds_libraries(Path(place).parent) else None


def find(package: str) -> ModuleSpec | None:
    """Locate a top-level package outside the standard library, without importing it."""
    if package in ("", "__main__") or package in sys.stdlib_module_names:
        return None
    try:
        return find_spec(package)
    except ValueError:  # it was made in memory
        return None


@cache
def _holds_libraries(folder: Path) -> bool:
    return folder.name in ("site-packages", "dist-packages") or any(folder.glob("*.dist-info"))


@cache
def _source_file(module: str) -> Path | None:
    if (root := _root(module.partition(".")[0])) is None:
        return None
    base = root.joinpath(*module.split("."))
    return next(filter(Path.exists, (base / "__init__.py", base.with_suffix(".py"))), None)


@cache
def _describe(name: str) -> tuple[str, tuple[str, ...]]:
    """Return the own version of a module, or of `module.member`, and the names that it needs."""
    parent, _, member = name.rpartition(".")
    if not is_source(name):
        return ("", (name.partition(".")[0],)) if parent else (library_version(name), ())
    # Through a lazy package, a name needs the module that defines it and none of the others.
    if (exported := _exports(parent).get(member, name)) != name:
        return "", (exported,)
    if (path := _source_file(name)) is None:
        around = _source_file(parent)
        return "", (f"{parent}.__init__" if around and around.stem == "__init__" else parent,)
    package = name if path.stem == "__init__" and member != "__init__" else parent
    code, imported = _read_module(path, _first_stamps.setdefault(path, _stamp(path)), package)
    return code, (*imported, *(_exports(name).values() if name == package else ()))


@cache
def _read_module(path: Path, stamp: object, package: str) -> tuple[str, list[str]]:
    source = path.read_bytes()
    lines, imported = source.splitlines(), []
    for node in _statements(ast.parse(source, path)):
        if isinstance(node, ast.Import):
            imported += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            imported += _imported(node, package).values()
        elif isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant):
            first, last = node.lineno - 1, (node.end_lineno or node.lineno) - 1
            rest = lines[first][: node.col_offset] + lines[last][node.end_col_offset :]
            lines[first : last + 1] = [rest, *[b""] * (last - first)]  # a docstring is no code
    code = hashlib.sha256(b"\n".join(line for line in lines if line.strip())).hexdigest()
    return code, imported


def _exports(package: str) -> dict[str, str]:
    """Return where each name in a package's stub comes from, as `module.member`."""
    path = _source_file(package)
    if path is None or path.stem != "__init__":
        return {}
    return _read_stub(path.with_suffix(".pyi"), package)


@cache
def _read_stub(stub: Path, package: str) -> dict[str, str]:
    nodes = ast.parse(stub.read_bytes()).body if stub.exists() else []
    found = (_imported(node, package) for node in nodes if isinstance(node, ast.ImportFrom))
    return {name: origin for each in found for name, origin in each.items()}


def _imported(node: ast.ImportFrom, package: str) -> dict[str, str]:
    try:
        origin = resolve_name("." * node.level + (node.module or ""), package)
    except ImportError:  # a relative import outside a package, which its module must catch
        return {}
    return {
        alias.asname or alias.name: f"{origin}.{alias.name}".removesuffix(".*")
        for alias in node.names
    }


def _statements(parent: ast.AST) -> Iterator[ast.AST]:
    """Like `ast.walk`, but ten times as fast, since it does not enter expressions."""
    for field in ("body", "orelse", "finalbody", "handlers", "cases"):
        for node in getattr(parent, field, ()):
            yield node
            yield from _statements(node)


@cache
def library_version(module: str) -> str:
    """Return the version of the library that provides a module, or "" if none does."""
    if not module or module in sys.stdlib_module_names:
        return ""
    for distribution in _distributions(module):
        try:
            return metadata.version(distribution)
        except metadata.PackageNotFoundError:
            continue
    return ""


def _distributions(module: str) -> Iterator[str]:
    yield from _DISTRIBUTIONS.get(module, [module])
    if module not in _DISTRIBUTIONS and find(module):
        yield from metadata.packages_distributions().get(module, ())  # slow, so it comes last
