"""What a format's reader hands over: the file's content, with nothing assumed yet."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from importlib import import_module
from typing import NamedTuple

import numpy as np

from adhd_eeg._errors import InputError
from adhd_eeg.cohort._recording import EpochLayout, Event

_LONGEST_ERP_SECONDS = 4


class NoSignalError(InputError):
    """The file is readable but is not a recording, so a cohort's folder may hold it by the way."""


class MachineError(InputError):
    """Reading failed for want of memory, space, permission or a package: worth trying again."""


class Refusal(NamedTuple):
    """Why a file, or one `part` of a table, gave no recording."""

    reason: str
    part: str = ""
    subject: str | None = None


class Trigger(NamedTuple):
    """A channel or column of event codes.

    Attributes:
        wired: Whether each bit may be an input line of its own, as on an amplifier's port.
        rate: If it is not that of the EEG.
    """

    label: str
    codes: np.ndarray
    wired: bool
    rate: float | None = None


class Clock(NamedTuple):
    """Each sample's time, and the seconds in one unit of the column that it came from."""

    seconds: np.ndarray
    unit: float


@dataclass
class Contents:
    """One recording as its file states it. `None` stands for what the file leaves unsaid.

    Readers raise `InputError` with the cause and the fix; the caller adds the file's name.

    Attributes:
        data: Shape (n_channels, n_samples), of any real type, with NaN where a value is missing.
        microvolts: For each channel, how many microvolts one of its units is.
        not_eeg: Labels that the file declares to be something else.
        bad: Labels that the file marks as too poor to use.
        left_out: Labels of channels that the reader did not load.
        events: Where they fall, also in epochs. `triggers` have yet to be turned into events.
        epochs: Their `start_seconds` is NaN if the file does not say where time zero is.
        conditions: What the file calls each epoch, if it does.
        excluded: Half-open sample ranges that the file marks as bad.
        joins: The samples before which the recording was interrupted.
        started: POSIX seconds. A date can identify a child, so it goes into no message.
        subject: From a table's id column, as `group` is from its class column.
        part: Tells apart the recordings of one file.
    """

    data: np.ndarray
    labels: list[str] | None = None
    rate: float | None = None
    microvolts: list[float | None] | None = None
    not_eeg: set[str] = field(default_factory=set)
    bad: set[str] = field(default_factory=set)
    left_out: list[str] = field(default_factory=list)
    events: list[Event] = field(default_factory=list)
    triggers: list[Trigger] = field(default_factory=list)
    epochs: EpochLayout | None = None
    conditions: list[str] = field(default_factory=list)
    excluded: list[tuple[int, int]] = field(default_factory=list)
    joins: set[int] = field(default_factory=set)
    clock: Clock | None = None
    started: float | None = None
    notes: list[str] = field(default_factory=list)
    subject: str | None = None
    group: str | None = None
    part: str = ""
    mains_hz: float | None = None
    covariates: dict[str, str] = field(default_factory=dict)

    @property
    def n_samples(self) -> int:
        return self.data.shape[1]

    def mark_joins(self, samples: Iterable[int]) -> None:
        """Keep segments from running across places where the recording was interrupted."""
        self.joins.update(map(int, samples))

    def start_at(self, seconds: float) -> None:
        """Take a short recording whose times run through zero for one average around an event."""
        assert self.rate
        if not self.epochs and 0 < -seconds < self.n_samples / self.rate <= _LONGEST_ERP_SECONDS:
            self.epochs = EpochLayout(self.n_samples, seconds, (1,))
            self.notes.append(f"Its times start at {seconds:.3g} s, so it is read as one average.")


def nearest_samples(seconds: np.ndarray, times: np.ndarray, rate: float) -> np.ndarray:
    """Return the sample nearest to each time, or -1 where none is near: outside, or in a gap."""
    seconds = np.maximum.accumulate(seconds)
    after = np.clip(np.searchsorted(seconds, times), 1, len(seconds) - 1)
    nearest = after - (times - seconds[after - 1] <= seconds[after] - times)
    # Samples that are stamped as they arrive come in bursts.
    return np.where(np.abs(seconds[nearest] - times) <= max(1 / rate, 0.1), nearest, -1)


def need_package(*names: str) -> None:
    """Refuse a format whose library is not installed."""
    for name in names:
        try:
            import_module(name)
        except ImportError:
            raise MachineError(
                f"its format needs the package {name}, which is in the extra 'formats'. "
                "Install that in a clone of adhd-eeg, with: pip install '.[formats]'"
            ) from None


def part_name(file: str, part: str) -> str:
    """Return what to call one of a file's recordings."""
    return f"{file} [{part}]" if part else file
