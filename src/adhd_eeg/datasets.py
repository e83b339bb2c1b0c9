"""The datasets of this project's own objects. They take any fsspec path, and `versioned`."""

import json
import tempfile
from abc import abstractmethod
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path, PurePosixPath
from typing import Any

import fsspec
import numpy as np
import pandas as pd
import pyarrow as pa
from kedro.io import AbstractVersionedDataset, Version
from kedro.io.core import get_filepath_str, get_protocol_and_path
from kedro_datasets._typing import TablePreview
from pyarrow import parquet

from adhd_eeg import screening
from adhd_eeg._errors import InputError
from adhd_eeg._runtime.files import atomic
from adhd_eeg._runtime.jobs import cache_folder
from adhd_eeg.cohort import Cohort
from adhd_eeg.evaluation import Fit, Result, Selection
from adhd_eeg.features import FeatureTable
from adhd_eeg.preprocessing import CleanCohort
from adhd_eeg.reporting import Findings, files

__all__ = [
    "CleanCohortDataset",
    "CohortDataset",
    "FeatureTableDataset",
    "FolderDataset",
    "ModelDataset",
    "ReportDataset",
    "ResultDataset",
    "SelectionDataset",
]

_FORMAT = 1
_METADATA_KEY = b"adhd_eeg"


class _AtPath(AbstractVersionedDataset[Any, Any]):
    """Subclasses read and write local paths; what lies elsewhere is copied."""

    _copies: tempfile.TemporaryDirectory[str] | None = None

    def __init__(
        self,
        filepath: str,
        metadata: dict[str, Any] | None = None,
        *,
        version: Version | None = None,
        credentials: dict[str, Any] | None = None,
        fs_args: dict[str, Any] | None = None,
    ) -> None:
        self._protocol, path = get_protocol_and_path(filepath, version)
        self._fs = fsspec.filesystem(self._protocol, **(credentials or {}), **(fs_args or {}))
        self.path, self.metadata = Path(path), metadata
        super().__init__(PurePosixPath(path), version, self._fs.exists, self._fs.glob)

    def _describe(self) -> dict[str, Any]:
        return {"filepath": self._filepath, "protocol": self._protocol, "version": self._version}

    def _exists(self) -> bool:
        return self._fs.exists(self._remote(self._get_load_path()))

    def _release(self) -> None:
        super()._release()
        self._copies = None

    def _remote(self, path: PurePosixPath) -> str:
        return get_filepath_str(path, self._protocol)

    def _address(self, path: PurePosixPath) -> str:
        return str(Path(path)) if self._protocol == "file" else self._fs.unstrip_protocol(str(path))

    def _local(self, path: PurePosixPath) -> Path:
        if self._protocol == "file":
            return Path(path)
        if not self._fs.exists(self._remote(path)):
            raise InputError(f"{self._address(path)}: does not exist. Correct the catalog's entry.")
        cache_folder().mkdir(parents=True, exist_ok=True)  # there, a cluster's workers see it
        self._copies = copies = tempfile.TemporaryDirectory(dir=cache_folder(), prefix=".")
        self._fs.get(self._remote(path), f"{copies.name}/{path.name}", recursive=True)
        return Path(copies.name, path.name)

    @contextmanager
    def _writing(self, path: PurePosixPath) -> Iterator[Path]:
        if self._protocol == "file":
            with atomic(Path(path)) as scratch:
                yield scratch
            return
        with tempfile.TemporaryDirectory() as folder:
            yield Path(folder, path.name)
            self._fs.put_file(f"{folder}/{path.name}", self._remote(path))
        self._fs.invalidate_cache()


class FolderDataset(_AtPath):
    """The folder of recordings. It loads as a local path, and is never written."""

    def load(self) -> Path:
        return self._local(self._get_load_path())

    def save(self, data: Any) -> None:
        raise InputError(f"{self.path}: raw recordings are never written.")


class ReportDataset(_AtPath):
    """A run's folder of results. It saves report.html, and loads as the scores beside that."""

    def load(self) -> pd.DataFrame:
        return pd.read_csv(self._local(self._get_load_path() / "scores.csv"))

    def save(self, data: Findings) -> None:
        folder = self._get_save_path()
        # A version has a folder of its own, which no other entry knows, so it gets a whole copy.
        contents = files(data) if self._version else {"report.html": data.page().encode()}
        for name, content in contents.items():
            with self._writing(folder / name) as scratch:
                scratch.write_bytes(content)
        self.page = self._address(folder / "report.html")

    def clear(self) -> None:
        """Remove an earlier run's files, which would mislead if the catalog now names others."""
        for name in ("scores.csv", "predictions.csv", "audit.csv", "run.json", "figure.png"):
            if self._fs.isfile(path := self._remote(self._filepath / name)):
                self._fs.rm_file(path)


class ModelDataset(_AtPath):
    """A `Model`, as `save_model` writes it. `trust` names your own modules that it may import."""

    def __init__(self, filepath: str, *, trust: Sequence[str] = (), **options: Any) -> None:
        super().__init__(filepath, **options)
        self.trust = tuple(trust)

    def load(self) -> "screening.Model":
        return screening.load_model(self._local(self._get_load_path()), self.trust)

    def save(self, data: "screening.Model") -> None:
        path = self._get_save_path()
        with self._writing(path) as scratch:
            screening.save_model(data, scratch)
        self.file = self._address(path)


class _StageOutput(_AtPath):
    """A file that carries its format's version."""

    def load(self) -> Any:
        try:
            return self._read(self._local(self._get_load_path()))
        except InputError:
            raise
        except (OSError, ValueError, KeyError) as error:
            cause = "is damaged" if self._exists() else "does not exist yet"
            raise InputError(
                f"{self.path}: {cause}. Run the stages before this one, or a whole experiment."
            ) from error

    def save(self, data: Any) -> None:
        with self._writing(self._get_save_path()) as scratch:
            self._write(data, scratch)

    def _opened(self, text: str | bytes) -> dict[str, Any]:
        held = json.loads(text)
        if held.pop("format") > _FORMAT:
            raise InputError(f"{self.path}: a newer adhd-eeg wrote it. Upgrade, or run again.")
        return held

    @abstractmethod
    def _read(self, path: Path) -> Any: ...

    @abstractmethod
    def _write(self, data: Any, path: Path) -> None: ...


class _Json(_StageOutput):
    _model: Any

    def _read(self, path: Path) -> Any:
        return self._model.model_validate(self._opened(path.read_bytes()))

    def _write(self, data: Any, path: Path) -> None:
        path.write_text(json.dumps({"format": _FORMAT, **data.model_dump(mode="json")}))


class CohortDataset(_Json):
    """A `Cohort`. Its signals stay in the cache."""

    _model = Cohort

    def preview(self, nrows: int = 100) -> TablePreview:
        """Return the first subjects, for `kedro viz`."""
        return _shown(self.load().subjects().reset_index().head(nrows))


class CleanCohortDataset(_Json):
    """A `CleanCohort`. Its signals stay in the cache."""

    _model = CleanCohort


class SelectionDataset(_Json):
    """A `Selection`. Its fitted selectors stay in the cache."""

    _model = Selection


class _Parquet(_StageOutput):
    def _read_frame(self, path: Path) -> tuple[pd.DataFrame, dict[str, Any]]:
        table = parquet.read_table(path)
        return table.to_pandas(), self._opened(table.schema.metadata[_METADATA_KEY])

    def preview(self, nrows: int = 100, ncolumns: int = 20) -> TablePreview:
        """Return the table's top left corner, for `kedro viz`."""
        with parquet.ParquetFile(self._local(self._get_load_path())) as file:
            batches = file.iter_batches(nrows, columns=file.schema.names[:ncolumns])
            return _shown(next((batch.to_pandas() for batch in batches), pd.DataFrame()))


class FeatureTableDataset(_Parquet):
    """A `FeatureTable`, as one Parquet file that pandas also reads."""

    def _read(self, path: Path) -> FeatureTable:
        frame, facts = self._read_frame(path)
        rows, values = frame[facts["rows"]], frame.drop(columns=facts["rows"])
        matrix = np.ascontiguousarray(values, dtype=float)
        return FeatureTable(matrix, tuple(values.columns), rows, facts["source"])

    def _write(self, data: FeatureTable, path: Path) -> None:
        def part(rows: slice) -> pa.Table:
            columns = {name: data.rows[name].iloc[rows] for name in data.rows}
            return pa.table(columns | dict(zip(data.columns, data.values[rows].T, strict=True)))

        facts = {"format": _FORMAT, "rows": list(data.rows), "source": data.source}
        schema = part(slice(1)).schema.with_metadata({_METADATA_KEY: json.dumps(facts)})
        step = max(1, 2**22 // (len(data.columns) or 1))  # in parts, to make no second copy
        plain = {"use_dictionary": False, "compression": "none", "write_statistics": False}
        with parquet.ParquetWriter(path, schema, **plain) as file:
            for start in range(0, len(data.rows), step):
                file.write_table(part(slice(start, start + step)))


class ResultDataset(_Parquet):
    """A `Result`: the probability of every tested row, and what each fold learnt."""

    def _read(self, path: Path) -> Result:
        rows, facts = self._read_frame(path)
        return Result(rows, tuple(map(Fit.model_validate, facts["fits"])), facts["source"])

    def _write(self, data: Result, path: Path) -> None:
        fits = [fit.model_dump(mode="json") for fit in data.fits]
        facts = json.dumps({"format": _FORMAT, "fits": fits, "source": data.source})
        table = pa.Table.from_pandas(data.rows, preserve_index=False)
        parquet.write_table(table.replace_schema_metadata({_METADATA_KEY: facts}), path)


def _shown(table: pd.DataFrame) -> TablePreview:
    return TablePreview(json.loads(table.to_json(orient="split")))
