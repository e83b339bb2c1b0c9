"""How rows are split into training and test sides."""

from collections.abc import Iterator
from typing import Literal, NamedTuple, Self

import numpy as np
import pandas as pd
from pydantic import Field, model_validator

from adhd_eeg._errors import InputError
from adhd_eeg._strict import Strict
from adhd_eeg.evaluation._batches import batches_of, mixed
from adhd_eeg.selection import deal

UNSEEN = "unseen_subjects"
BATCHES = "unseen_batches"
EXTERNAL = "external"
PUBLISHED = "published"
ADAPTED = "_adapted"
"""Ends the name of a protocol that has seen the tested site's recordings, without their labels."""
MOST_LEFT_OUT = 500
_BY_SUBJECT = (
    "subject_folds",
    "leave_one_subject_out",
    "random_subjects",
    "first_subjects",
    "batches",
)


class Fold(NamedTuple):
    """Row numbers of both sides. Repeats and folds count from 0."""

    repeat: int
    fold: int
    train: np.ndarray
    test: np.ndarray


class Protocol(Strict):
    """A way to split rows, and what may be fitted before they are split."""

    split: Literal[
        "subject_folds",
        "leave_one_subject_out",
        "random_subjects",
        "first_subjects",
        "batches",
        "row_folds",
        "leave_one_row_out",
        "random_rows",
        "first_rows",
    ] = "subject_folds"
    """These keep each subject on one side: `subject_folds`, `leave_one_subject_out`,
    `random_subjects`, `first_subjects` (trains on the first of each group by name) and `batches`
    (tests each batch or site in turn). These split rows, whoever they belong to: `row_folds`,
    `leave_one_row_out`, `random_rows` and `first_rows`. Folds and random splits are stratified.
    Above 500 rows, `folds` folds of rows stand in for `leave_one_row_out`."""
    folds: int = Field(10, ge=2)
    """For `subject_folds` and `row_folds`."""
    repeats: int = Field(1, ge=1)
    """How often the folds, or a random split, are drawn."""
    test_fraction: float = Field(0.3, gt=0, lt=1)
    """For the splits whose names start with `random_` or `first_`."""
    within: Literal["recording", "group"] = "recording"
    """`first_rows` trains on the first rows of each of these."""
    tuning_folds: int | None = Field(5, ge=2)
    """Inner folds that tune a grid. With `tune_on_all`, null tunes on the test folds themselves."""
    select_on_all: bool = False
    """Fit the selector once, on all rows, test rows included. A leak."""
    tune_on_all: bool = False
    """Tune the grid once, on all rows, test rows included. A leak."""
    mixed_batches: bool = False
    """With `batches`, test only those that hold both groups, and none unless two do."""
    adapt: bool = False
    """With `batches`, re-centre the tested batch's features on its own unlabelled recordings."""
    leak: str = ""
    """What this protocol lets the model see of its test, in a sentence for the report."""

    @model_validator(mode="after")
    def _check_tuning(self) -> Self:
        if self.tune_on_all and not self.select_on_all:
            raise ValueError("tune_on_all needs select_on_all.")
        if self.tuning_folds is None and not self.tune_on_all:
            raise ValueError("tuning_folds can be null only with tune_on_all.")
        if self.adapt and self.split != "batches":
            raise ValueError("adapt needs the split 'batches'.")
        return self

    @property
    def splits_subjects(self) -> bool:
        return self.split in _BY_SUBJECT

    @property
    def is_unseen(self) -> bool:
        """Whether nothing that is fitted can see a test subject."""
        return self.splits_subjects and not self.select_on_all

    def make_folds(self, subjects: pd.DataFrame, rows: pd.DataFrame, seed: int) -> list[Fold]:
        """Split a feature table's rows.

        Args:
            subjects: The whole cohort's, with `label`. Folds are dealt from these and not from the
                rows, so that experiments which lose different subjects still share their folds.
            rows: `subject` and `recording` for each row.
        """
        owner = subjects.index.get_indexer(rows["subject"])
        labels = subjects["label"].to_numpy()
        self._check_size(subjects, np.unique(owner), len(rows))
        if self.split == "batches":
            return self._batch_folds(subjects, owner)
        folds = []
        for repeat in range(self.repeats if self._is_random else 1):
            rng = np.random.default_rng([seed, repeat])
            for fold, tested in enumerate(self._test_masks(subjects, rows, owner, rng)):
                if tested.any() and len(np.unique(labels[owner[~tested]])) == 2:
                    folds.append(
                        Fold(repeat, fold, np.flatnonzero(~tested), np.flatnonzero(tested))
                    )
                elif tested.any():
                    raise InputError(
                        f"The split '{self.split}' leaves a fold with only one group to train on. "
                        "Add subjects to the smaller group, or use more folds."
                    )
        if not folds:
            raise InputError(
                f"The split '{self.split}' leaves nothing to test on: the recordings give too few "
                "rows. Use longer recordings or shorter segments."
            )
        return folds

    def stands_in(self, n_rows: int) -> bool:
        """Whether folds take the place of leaving each row out, whose cost grows too fast."""
        return self.split == "leave_one_row_out" and n_rows > MOST_LEFT_OUT

    def _batch_folds(self, subjects: pd.DataFrame, owner: np.ndarray) -> list[Fold]:
        present = subjects.iloc[np.unique(owner)]
        batches = batches_of(subjects)
        testable = mixed(batches, present["label"]) if self.mixed_batches else set(batches)
        folds = []
        for fold, batch in enumerate(sorted(batches.dropna().unique())):
            # A subject without a batch may belong to the tested one, and so is on neither side.
            test, train = batches == batch, batches.notna() & (batches != batch)
            sizes = np.bincount(present["label"][train[present.index]], minlength=2)
            sides = [np.flatnonzero(side.to_numpy()[owner]) for side in (train, test)]
            if batch in testable and len(sides[1]) and sizes.min() > self.mixed_batches:
                folds.append(Fold(0, fold, *sides))
        return folds if len(folds) > self.mixed_batches else []

    @property
    def _is_random(self) -> bool:
        return self.split in ("subject_folds", "row_folds", "random_subjects", "random_rows")

    def _test_masks(
        self,
        subjects: pd.DataFrame,
        rows: pd.DataFrame,
        owner: np.ndarray,
        rng: np.random.Generator,
    ) -> Iterator[np.ndarray]:
        labels = subjects["label"].to_numpy()
        y = labels[owner]
        if self.split.startswith(("random_", "first_")):
            groups = labels if self.splits_subjects else y
            by_recording = self.split == "first_rows" and self.within == "recording"
            order = rng.permutation(len(groups)) if self._is_random else np.arange(len(groups))
            owners = rows["recording"].to_numpy() if by_recording else groups
            parts = pd.Series(order).groupby(owners)
            n_training = np.maximum(
                1, np.floor(parts.transform("size") * (1 - self.test_fraction) + 1e-9)
            )
            tested = (parts.rank() > n_training).to_numpy()
            yield tested[owner] if self.splits_subjects else tested
            return
        if self.split == "subject_folds":
            fold_of_row = deal(labels, self.folds, rng)[owner]
        elif self.split == "row_folds" or self.stands_in(len(y)):
            fold_of_row = deal(y, self.folds, rng)
        else:
            fold_of_row = owner if self.split == "leave_one_subject_out" else np.arange(len(y))
        yield from (fold_of_row == fold for fold in range(fold_of_row.max() + 1))

    def _check_size(self, subjects: pd.DataFrame, present: np.ndarray, n_rows: int) -> None:
        usable = subjects.iloc[present]
        for label, group in ((1, "case"), (0, "control")):
            members = list(usable.index[usable["label"] == label])
            if len(members) < 2:
                raise InputError(
                    f"The {group} group has {len(members)} subject with usable signal "
                    f"({', '.join(members) or 'none'}), and needs two at the very least. Add "
                    "recordings, or choose shorter segments under `preprocessing`."
                )
        units = {"subject_folds": len(usable), "row_folds": n_rows}.get(self.split, self.folds)
        if units < self.folds:
            what = "subjects" if self.splits_subjects else "rows"
            raise InputError(
                f"There are fewer {what} ({units}) than folds ({self.folds}). The subjects are "
                f"{', '.join(usable.index)}. Add recordings, or lower `folds` under `protocols`, "
                f"as in --params protocols.{UNSEEN}.folds={units}."
            )
