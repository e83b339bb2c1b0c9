"""What every family of features has in common."""

from abc import abstractmethod
from collections.abc import Sequence
from typing import Any, ClassVar

import numpy as np
import pandas as pd

from adhd_eeg._errors import InputError
from adhd_eeg._runtime.plugins import is_import_path
from adhd_eeg._strict import Strict


class Family(Strict):
    """The settings of one family, and the computation that they describe.

    A family sees one recording and no label. Its columns are named `feature@channel`. A value
    that is undefined, such as the skewness of a flat channel, is NaN: the report counts those,
    and each fold fills them from its training rows.
    """

    kind: str = ""
    """For a lab's own class this becomes its import path, so the class need not declare it."""
    reads: ClassVar[str] = "segments"
    """The kind of preprocessing whose output `compute` takes: `segments` or `erp`."""
    _reads_samples: ClassVar[bool] = True

    @abstractmethod
    def compute(self, clean: Any) -> pd.DataFrame:
        """Return one row a segment (or an ERP) and one column a feature."""


def computed(family: Family, clean: Any) -> pd.DataFrame:
    """Return the family's features, once they are seen to be a table that fits the recording."""
    block = family.compute(clean)
    if not is_import_path(family.kind):
        return block
    if not isinstance(block, pd.DataFrame):
        problem = f"a {type(block).__name__}, where a pandas DataFrame is needed"
    elif family.reads == "segments" and len(block) != clean.n_kept:
        problem = f"{len(block)} rows for {clean.n_kept} segments, which need one each"
    elif len(block) and block.columns.inferred_type != "string":
        problem = "no columns with names, such as `feature@channel`"
    elif block.columns.has_duplicates:
        problem = f"two columns called '{block.columns[block.columns.duplicated()][0]}'"
    elif len(text := block.select_dtypes(exclude=["number", "bool"]).columns):
        problem = f"a column that is not of numbers, '{text[0]}'"
    else:
        return block.reset_index(drop=True) if family.reads == "segments" else block
    raise InputError(f"`compute` of the family '{family.kind}' returned {problem}.")


def by_channel(values: np.ndarray, channels: Sequence[str], names: Sequence[str]) -> pd.DataFrame:
    """Name the columns of `values`, shape (n_rows, n_channels, n_names), `name@channel`."""
    columns = [f"{name}@{channel}" for channel in channels for name in names]
    return pd.DataFrame(values.reshape(len(values), len(columns)), columns=columns, copy=False)
