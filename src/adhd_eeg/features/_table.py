"""The features of a whole cohort."""

from collections.abc import Callable, Sequence
from copy import deepcopy
from dataclasses import dataclass
from functools import cache
from typing import Literal

import numpy as np
import pandas as pd

from adhd_eeg._errors import InputError
from adhd_eeg._runtime.jobs import Job, get, put, run_jobs
from adhd_eeg._runtime.plugins import is_import_path
from adhd_eeg.features._family import Family, computed
from adhd_eeg.preprocessing import CleanCohort

Pool = Literal["mean", "median"] | None
_Block = tuple[str, str, pd.DataFrame]
_COPIES_ON_DISK = 3  # each recording's block, the stage's file, and the table that folds share


@dataclass(frozen=True, eq=False)
class FeatureTable:
    """One row a segment, an ERP or a recording. It holds no labels.

    Attributes:
        values: Shape (n_rows, n_columns); NaN where a feature is undefined.
        rows: `subject` and `recording` for each row, and for ERPs `channel` and `modality`.
        source: In a pipeline, identifies the recordings and settings that it was made from.
    """

    values: np.ndarray
    columns: tuple[str, ...]
    rows: pd.DataFrame
    source: str = ""

    def to_frame(self) -> pd.DataFrame:
        """Return the values as a DataFrame indexed by `rows`."""
        index = pd.MultiIndex.from_frame(self.rows)
        return pd.DataFrame(self.values, index, list(self.columns), copy=False)


def family_features(clean: object, family: Family, pool: Pool = None) -> pd.DataFrame:
    """Return one family's features of one clean recording, with NaN for anything not finite."""
    block = computed(family, clean)
    values = block.to_numpy(dtype=float)
    values = np.where(np.isfinite(values), values, np.nan)
    if pool and len(block):
        return pd.DataFrame(_pooled(values, pool)[None], columns=block.columns, copy=False)
    return pd.DataFrame(values, block.index, block.columns, copy=False)


def _pooled(values: np.ndarray, pool: Pool) -> np.ndarray:
    """Reduce each column's defined values to one. `np.nanmedian` takes a column at a time."""
    counts = len(values) - np.isnan(values).sum(axis=0)
    if pool == "mean":
        return np.nansum(values, axis=0) / np.where(counts, counts, np.nan)
    middle = np.array([np.maximum(counts - 1, 0) // 2, counts // 2])
    return np.take_along_axis(np.sort(values, axis=0), middle, axis=0).mean(axis=0)  # NaN is last


def extract_features(clean: CleanCohort, families: Sequence[tuple[Family, Pool]]) -> FeatureTable:
    """Compute the families for every recording, in parallel and through the cache.

    Args:
        families: Each with how to reduce a recording's rows to one, if at all.
    """
    recordings = [recording for recording in clean.recordings if recording.n_kept]
    jobs = [Job(inputs, inputs) for inputs in ((each.signal, families) for each in recordings)]
    code = [type(family).__module__ for family, _ in families]
    blocks = list(zip(*run_jobs("Features", _features, jobs, code, _COPIES_ON_DISK), strict=True))
    # A recording may lack a column, such as the sex of a child for whom none is given.
    distinct = dict.fromkeys(layout for family in blocks for _, layout, _ in family)
    layouts = {layout: get(layout) for layout in distinct}
    columns = pd.Index(dict.fromkeys(name for names in layouts.values() for name in names))
    if len(columns) < sum(len(layouts[family[0][1]]) for family in blocks):
        raise InputError(
            "Two families of one feature set give columns of the same name. "
            "Put each in a feature set of its own."
        )
    positions = {layout: columns.get_indexer(names) for layout, names in layouts.items()}
    labels = [labels for _, _, labels in blocks[0]]
    sizes = list(map(len, labels))
    rows = pd.concat(labels, ignore_index=True).assign(
        subject=np.repeat([recording.subject for recording in recordings], sizes),
        recording=np.repeat([recording.name for recording in recordings], sizes),
    )
    # Filled a block at a time, so that the table is in memory only once.
    edges = np.cumsum([0, *sizes])
    values = np.full((edges[-1], len(columns)), np.nan)
    for family_blocks in blocks:
        for (stored, layout, _), start, stop in zip(family_blocks, edges, edges[1:], strict=False):
            values[start:stop, positions[layout]] = get(stored)
    return FeatureTable(values, tuple(columns), rows)


def _features(signal: str, families: Sequence[tuple[Family, Pool]]) -> list[_Block]:
    """Clean the recording once. Each family is cached by itself, so that other sets share it."""
    hollow = not any(family._reads_samples for family, _ in families)
    once = cache(lambda: get(signal, hollow=hollow))
    blocks = []
    for family, pool in families:
        may_write = is_import_path(family.kind) and len(families) > 1
        clean = (lambda: deepcopy(once())) if may_write else once
        job = Job((signal, family, pool), (clean, family, pool))
        blocks += run_jobs(family.kind, _family, [job], [type(family).__module__])
    return blocks


def _family(clean: Callable[[], object], family: Family, pool: Pool) -> _Block:
    """Return the stored values, their stored column names, and the family's own row labels."""
    block = family_features(clean(), family, pool)
    named = [name for name in block.index.names if name]
    labels = pd.DataFrame(index=range(len(block)))
    if named:
        labels = block.index.to_frame(index=False)[named]
    return put(block.to_numpy()), put(block.columns.tolist()), labels
