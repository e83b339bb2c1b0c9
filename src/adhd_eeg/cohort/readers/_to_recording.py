"""From what a file states to a recording: names, rate and unit settled, and the signal checked."""

import math
import time
from datetime import UTC, datetime
from itertools import compress
from typing import NamedTuple

import numpy as np

from adhd_eeg._errors import InputError
from adhd_eeg._wording import counted, listed
from adhd_eeg.cohort._channels import (
    TEN_TWENTY,
    choose_channels,
    electrode,
    is_marker,
    is_other_signal,
    lookalikes,
    microvolts_in,
    series_of,
)
from adhd_eeg.cohort._recording import Event, Recording
from adhd_eeg.cohort._settings import CohortSettings
from adhd_eeg.cohort.checks import _limits, _quality
from adhd_eeg.cohort.finding._companions import File
from adhd_eeg.cohort.readers import _events, _sidecars
from adhd_eeg.cohort.readers._contents import Contents, NoSignalError, Trigger
from adhd_eeg.cohort.readers.tables._clock import apply_clock, is_ramp, seconds_in
from adhd_eeg.cohort.readers.tables._headings import is_index, is_time
from adhd_eeg.cohort.readers.tables._text import heading

PUBLIC_RATE = 128.0
_SHORT_SECONDS = 4
_FIRST_REAL_START = datetime(1986, 1, 1, tzinfo=UTC).timestamp()


class Reading(NamedTuple):
    """A recording, what its own file says about whose it is, and its size in microvolts."""

    recording: Recording
    subject: str | None
    group: str | None
    part: str
    deviations: tuple[float, ...]
    amplitude: float
    mains_hz: float | None
    started: float | None


def to_recording(contents: Contents, file: File, settings: CohortSettings) -> Reading:
    """Return a recording that has no name yet. Every assumption becomes a warning."""
    if contents.data.shape[1] < 2:
        raise InputError(
            "it has fewer than two samples, so it is empty or cut off. Export it again."
        )
    units = _sidecars.add_description(contents, file, settings)
    chosen = _choose_rows(contents, settings)
    rate = contents.rate = _rate(contents, settings)
    _limits.check_size(len(chosen), contents.n_samples, rate)
    events = _settle_events(contents, file)
    data, unit_is_stated = _in_microvolts(contents, list(chosen), units, settings)
    notes = contents.notes
    channels = list(chosen.values())
    if (empty := _quality.mostly_missing(data)).any():
        names = listed(name for name, gone in zip(channels, empty, strict=True) if gone)
        notes.append(f"Left out, as most or all values are missing (NaN or empty): {names}.")
        data, channels = (
            data[~empty],
            [n for n, gone in zip(channels, empty, strict=True) if not gone],
        )

    layout = contents.epochs
    averaged = bool(layout and layout.trials_averaged)
    unusable, found, deviations = _quality.screen(
        data, rate, channels, layout and layout.n_samples, averaged
    )
    for start, stop in [*contents.excluded, *((at, at + 1) for at in contents.joins)]:
        unusable[start:stop] = True
    if unusable.all():
        raise InputError(f"none of it is usable. {' '.join(notes + found)} Leave it out.")
    notes += found
    amplitude = _quality.typical_amplitude(data[:, ~unusable] if unusable.any() else data, rate)
    notes += _quality.amplitude_notes(amplitude, unit_is_stated)
    if not layout and (seconds := np.count_nonzero(~unusable) / rate) < _SHORT_SECONDS:
        notes.append(f"Very short: {seconds:.3g} s of usable signal may not fill one segment.")
    recording = Recording(
        name="",
        data=data,
        sampling_rate=rate,
        channels=tuple(channels),
        events=events,
        epochs=layout,
        unusable=tuple((int(start), int(stop)) for start, stop in _quality.runs(unusable)),
        covariates=contents.covariates,
        warnings=tuple(notes),
    )
    return Reading(
        recording,
        contents.subject,
        contents.group,
        contents.part,
        deviations,
        amplitude,
        contents.mains_hz,
        _real_start(contents.started),
    )


def _choose_rows(contents: Contents, settings: CohortSettings) -> dict[int, str]:
    """Return the standard name of each row that is EEG and fit for use."""
    wanted = settings.channels
    if contents.labels is None:
        _name_columns(contents, settings)
        wanted = _sort_named_columns(contents, settings)
    labels, notes = contents.labels or [], contents.notes
    chosen = choose_channels(labels, contents.not_eeg, wanted)
    if not wanted:
        chosen = _judged_by_values(contents.data, chosen)
    if not settings.channels or wanted != settings.channels:
        notes += _channel_notes(labels, contents.left_out, chosen)
    if bad := [at for at in chosen if labels[at] in contents.bad]:
        if len(bad) == len(chosen):
            raise InputError("each of its EEG channels is marked as bad. Leave it out.")
        notes.append(f"Left out, as marked bad: {listed(map(chosen.pop, bad))}.")
    first: dict[str, int] = {}
    for at, name in chosen.items():
        if (other := first.setdefault(name, at)) == at:
            continue
        if not np.array_equal(contents.data[at], contents.data[other], equal_nan=True):
            raise InputError(
                f"it has duplicate channel names ({listed([labels[other], labels[at]])}) with "
                "different samples, so it is not clear which is the electrode. Rename one, or "
                "pick the other channels with cohort.channels."
            )
        notes.append(f"Stored twice with the same samples, and kept once: {listed([name])}.")
    return {at: name for name, at in first.items()}


def _judged_by_values(data: np.ndarray, chosen: dict[int, str]) -> dict[int, str]:
    """Drop unknown channels that hold a flag, a score or a counter.

    One of a numbered series stays with the rest of it: it is a dead lead, and is reported as one.
    """
    doubtful = {at for at, name in chosen.items() if not (electrode(name) or _moves(data[at]))}
    series = {series_of(name) for at, name in chosen.items() if at not in doubtful} - {None}
    kept = {
        at: name for at, name in chosen.items() if at not in doubtful or series_of(name) in series
    }
    if not kept and any(np.nanmax(data[at]) > np.nanmin(data[at]) for at in chosen):
        raise NoSignalError(
            f"it has no EEG channel: {listed(chosen.values(), 8)} hold flags, scores or counters. "
            "Export the raw EEG, or name its channels in cohort.channels."
        )
    return kept or chosen


def _moves(row: np.ndarray) -> bool:
    """Whether values go up and down as a signal does: often, and among many levels."""
    values = row[np.isfinite(row)].astype(float)
    steps = np.diff(values)
    if len(steps) < 32:
        return True
    rarer = min(np.count_nonzero(steps > 0), np.count_nonzero(steps < 0))
    some = np.flatnonzero(steps)[:10_000]
    n_levels, n_sizes = len(np.unique(values[some])), len(np.unique(np.abs(steps[some])))
    return bool(rarer > 0.06 * len(steps)) and n_levels > 8 and n_sizes > 2


def _channel_notes(labels: list[str], unread: list[str], chosen: dict[int, str]) -> list[str]:
    notes = []
    if left_out := unread + [name for at, name in enumerate(labels) if at not in chosen]:
        notes.append(f"Left out, as not EEG: {listed(dict.fromkeys(left_out), 60)}.")
    if unknown := [name for name in chosen.values() if not electrode(name)]:
        notes.append(f"Taken as EEG, though not standard electrodes: {listed(unknown, 8)}.")
    if alike := lookalikes(list(chosen.values())):
        notes.append(
            f"{listed(alike)} seem to be numbered leads, as on a BioSemi cap, and not the 10-20 "
            "places of those names. Do not mix them with another montage."
        )
    return notes


def _settle_events(contents: Contents, file: File) -> tuple[Event, ...]:
    """Return the events, and say what else the markers showed."""
    assert contents.rate
    _events.sort_out_events(contents)
    _sidecars.add_events(contents, file)
    _events.sort_out_events(contents)
    if contents.epochs:
        _events.name_epochs(contents, file.path.name)
    contents.joins = {at for at in contents.joins if 0 < at < contents.n_samples}
    if contents.joins:
        times = counted(len(contents.joins), "time")
        contents.notes.append(f"Interrupted {times}; no segment spans a gap.")
    if contents.excluded:
        seconds = sum(stop - start for start, stop in set(contents.excluded)) / contents.rate
        contents.notes.append(f"Stretches that the file marks as bad: {seconds:.3g} s left out.")
    events = [event for event in contents.events if 0 <= event.sample < contents.n_samples]
    if outside := len(contents.events) - len(events):
        contents.notes.append(f"Events outside the recording, left out: {outside}.")
    return tuple(sorted(set(events)))


def _real_start(started: float | None) -> float | None:
    """Drop what converters and anonymisers write: 1970, 1985, a New Year's Day, or the future."""
    if started is None or not _FIRST_REAL_START < started < time.time() + 86_400:
        return None
    day = datetime.fromtimestamp(started, UTC)
    return None if (day.month, day.day) in ((1, 1), (12, 31)) else float(started)


def _sort_named_columns(contents: Contents, settings: CohortSettings) -> tuple[str, ...]:
    """Use the times and markers that cohort.channels names, and return the names of the EEG."""
    eeg = []
    for name, row in zip(contents.labels or (), contents.data, strict=True):
        if is_time(heading(name)):
            apply_clock(contents, row, seconds_in(heading(name)), settings.sampling_rate)
        elif is_marker(name):
            contents.triggers.append(Trigger(name, row, wired=False))
        elif not (is_other_signal(name) or is_index(heading(name))):
            eeg.append(name)
    return tuple(eeg)


def _name_columns(contents: Contents, settings: CohortSettings) -> None:
    expected = len(settings.channels or TEN_TWENTY)
    rising = np.array([is_ramp(row) for row in contents.data])
    if rising.any() and not rising.all() and len(contents.data) != len(settings.channels or ()):
        clocks = [row for row in contents.data[rising] if not (np.diff(row) == 1).all()]
        contents.data = contents.data[~rising]
        contents.microvolts = contents.microvolts and list(compress(contents.microvolts, ~rising))
        contents.notes.append("A column that only rises is taken as the time or row number.")
        if clocks:
            apply_clock(contents, clocks[0], None, settings.sampling_rate)
    if len(contents.data) == expected:
        contents.labels = list(settings.channels or TEN_TWENTY)
        if not settings.channels:
            contents.notes.append(
                "No channel names in the file: assumed the public cohort's 19, in its order "
                f"({' '.join(TEN_TWENTY)}). If that is wrong, set cohort.channels."
            )
    elif settings.channels:
        raise InputError(
            f"it has {len(contents.data)} channels without names, but cohort.channels names "
            f"{expected}. Name every one, in the file's order."
        )
    else:
        rate = "" if contents.rate or settings.sampling_rate else ", and cohort.sampling_rate in Hz"
        raise InputError(
            f"it does not name its {len(contents.data)} channels{rate and ' or state its rate'}. "
            f"Set cohort.channels to their names in order, as in cohort.channels=Fz+Cz+Pz{rate}."
        )


def _rate(contents: Contents, settings: CohortSettings) -> float:
    given = settings.sampling_rate
    if contents.rate is not None:
        if given and not math.isclose(given, contents.rate, rel_tol=1e-3):
            contents.notes.append(
                f"The file states {contents.rate:g} Hz, "
                "so cohort.sampling_rate does not apply to it."
            )
        return float(contents.rate)
    if given:
        return float(given)
    # Channels that cohort.channels leaves out count too: the file's shape is what matters.
    in_file = map(electrode, [*(contents.labels or ()), *contents.left_out])
    if sorted(filter(None, in_file)) != sorted(TEN_TWENTY):
        raise InputError("it does not state its sampling rate. Set cohort.sampling_rate, in Hz.")
    contents.notes.append(
        f"No sampling rate in the file: assumed the public cohort's {PUBLIC_RATE:g} Hz. "
        "If that is wrong, set cohort.sampling_rate."
    )
    return PUBLIC_RATE


def _in_microvolts(
    contents: Contents, rows: list[int], sidecar: dict[str, float], settings: CohortSettings
) -> tuple[np.ndarray, bool]:
    """Return the rows in microvolts, and whether their unit is known."""
    values, labels = contents.data, contents.labels or []
    reusable = len(rows) == len(values) and values.flags.writeable
    data = np.ascontiguousarray(values if reusable else values[rows], dtype=float)
    default = microvolts_in(settings.unit or "uV") or 1
    own = [(contents.microvolts or [None] * len(labels))[at] for at in rows]
    stated = [scale or sidecar.get(labels[at]) for scale, at in zip(own, rows, strict=True)]
    if settings.unit and not {None, default} & set(stated):
        contents.notes.append("The file states its unit, so cohort.unit does not apply to it.")
    if stated != own and contents.rate:
        # Converters write channels.tsv from their own memory, often in volts, whatever the file.
        amplitude = _quality.typical_amplitude(np.nan_to_num(data), contents.rate)
        doubts = [_quality.amplitude_notes(amplitude * s, True) for s in (stated[0] or 1, default)]
        if doubts[0] and not doubts[1]:
            contents.notes.append(
                "The units in channels.tsv do not suit the values, and are not used."
            )
            stated = own
    for row, scale in zip(data, stated, strict=True):
        if (scale := scale or default) != 1:
            row *= scale
            # Whole microvolts that went through volts come back whole, so their digest is the same.
            if _are_whole(row[:100]) and _are_whole(row):  # the start settles most cases
                np.rint(row, out=row)
        row += 0.0  # turns -0.0 into 0.0
    return data, None not in stated or bool(settings.unit)


def _are_whole(values: np.ndarray) -> bool:
    whole = np.rint(values)
    return bool((np.abs(values - whole) <= 1e-14 * np.abs(whole)).all())
