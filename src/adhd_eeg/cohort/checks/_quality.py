"""Finding the stretches and channels of a recording that hold no EEG."""

from typing import NamedTuple

import numpy as np

from adhd_eeg._errors import InputError
from adhd_eeg._wording import listed

_FLAT_SECONDS = 1.0
_LONG_FLAT_SECONDS = 2.0
_ALL_FLAT_SECONDS = 0.1
_MANY_CHANNELS = 8
_ABSURD_SPREADS = 250
_STEP_SPREADS = 5
_LARGEST_NUMBER = 1e30
_CLIPPED_SHARE = 0.002
_PLAUSIBLE_UV = (0.5, 1_500.0)
_SAMPLES_FOR_A_MEDIAN = 4_000


class Screened(NamedTuple):
    """Which samples may not be used, shape (n_samples,), and why."""

    unusable: np.ndarray
    notes: list[str]
    deviations: tuple[float, ...]  # of each channel, before anything was bridged


def mostly_missing(data: np.ndarray) -> np.ndarray:
    """Return which channels lack most of the samples that the others have."""
    present = np.array([len(_numbers_in(row)) for row in data])
    if not present.any():
        raise InputError("every value in it is missing (NaN or empty). Export it again.")
    return present < present.max() / 2


def screen(
    data: np.ndarray, rate: float, channels: list[str], epoch_length: int | None, averaged: bool
) -> Screened:
    """Bridge missing, flat and absurd stretches in place, and say where they were.

    Limits are relative to the recording, because many files have no documented unit.
    """
    n_samples = data.shape[1]
    piece = epoch_length or n_samples
    brief, long = (min(round(s * rate), piece) for s in (_FLAT_SECONDS, _LONG_FLAT_SECONDS))
    centres, spreads = np.array([_centre_and_spread(row) for row in data]).T
    spreads = np.maximum(spreads, np.median(spreads))
    stalled = np.zeros(n_samples, dtype=bool) if averaged else _stalled(data, rate)
    marked = {kind: np.zeros(n_samples, dtype=bool) for kind in ("missing", "absurd", "flat")}
    culprits: dict[str, list[str]] = {kind: [] for kind in (*marked, "dead", "brief", "clipped")}
    deviations, ever_stalled = [], stalled.any()
    for name, row, centre, spread in zip(channels, data, centres, spreads, strict=True):
        if not ever_stalled and _is_plainly_sound(row, centre, spread, min(brief, long)):
            culprits["clipped"] += [name] * _is_clipped(row)
            deviations.append(float(row.std()))
            continue
        missing = ~(np.abs(row) < _LARGEST_NUMBER)
        row[missing] = np.nan
        distance = np.abs(row - centre)
        absurd = distance > (_ABSURD_SPREADS * spread or np.inf)
        flat = _constant(row, n_samples if averaged else long) & ~stalled
        live = ~(missing | stalled)
        if 2 * np.count_nonzero(flat) > np.count_nonzero(live):
            # Leaving these stretches out would cost the other channels most of their signal.
            culprits["dead"].append(name)
            flat[:] = False
        elif _is_clipped(row[live & ~absurd & ~flat]):
            culprits["clipped"].append(name)
        if not (averaged or flat.any() or name in culprits["dead"]):
            culprits["brief"] += [name] * bool((_constant(row, brief) & ~stalled & ~absurd).any())
        faults = {"missing": missing, "absurd": absurd, "flat": (flat | stalled) & ~absurd}
        for kind, where in faults.items():
            if where.any():
                marked[kind] |= where
                culprits[kind].append(name)
        deviations.append(float(np.nanstd(row) if missing.any() else row.std()))
        # A flat stretch needs a bridge only if it is a step away, which would make filters ring.
        _bridge(row, missing | absurd | ((flat | stalled) & (distance > _STEP_SPREADS * spread)))
    if len(culprits["dead"]) == len(channels) or stalled[1:].all():
        raise InputError("every channel is flat, so it holds no EEG. Check the export.")

    notes = [
        f"{title} in {'every channel' if len(names) == len(channels) > 1 else listed(names)}: "
        f"{np.count_nonzero(marked[kind]) / rate:.3g} s left out."
        for kind, title in (
            ("missing", "Missing values (NaN, infinite or empty)"),
            ("absurd", "Absurdly large values"),
            ("flat", "A flat stretch"),
        )
        if (names := culprits[kind])
    ]
    if culprits["dead"]:
        notes.append(
            f"Flat for most or all of the recording: {listed(culprits['dead'])}. "
            "Features of a flat channel mean nothing; cohort.channels can leave it out."
        )
    if culprits["brief"]:
        notes.append(
            f"A flat stretch of under {_LONG_FLAT_SECONDS:g} s in {listed(culprits['brief'])}; "
            "those samples are kept."
        )
    if culprits["clipped"]:
        notes.append(f"Clipping in {listed(culprits['clipped'])}; those samples are kept.")
    return Screened(marked["missing"] | marked["absurd"] | marked["flat"], notes, tuple(deviations))


def typical_amplitude(data: np.ndarray, rate: float) -> float:
    """Return the median standard deviation within one second, which drift does not inflate."""
    length = min(round(rate), data.shape[1])
    starts = np.unique(np.linspace(0, data.shape[1] - length, 30).astype(int))
    deviations = np.array([data[:, start : start + length].std(axis=1) for start in starts])
    return float(np.median(deviations[deviations > 0])) if deviations.any() else 0.0


def amplitude_notes(amplitude: float, unit_is_stated: bool) -> list[str]:
    """Warn if an amplitude in microvolts is not that of an EEG."""
    low, high = _PLAUSIBLE_UV
    if low <= amplitude <= high:
        return []
    likely = "nV" if amplitude > high else "mV" if amplitude > low / 1e3 else "V"
    fix = (
        "The unit that the file or cohort.unit states may be wrong."
        if unit_is_stated
        else f"The file states no unit; if it is {likely}, set cohort.unit={likely}."
    )
    return [f"The amplitude, about {amplitude:.1g} µV, is implausible for EEG. {fix}"]


def runs(mask: np.ndarray) -> np.ndarray:
    """Return the half-open (start, stop) of each run of True, shape (n_runs, 2)."""
    return np.flatnonzero(np.diff(mask, prepend=False, append=False)).reshape(-1, 2)


def _numbers_in(values: np.ndarray) -> np.ndarray:
    if not len(values) or -_LARGEST_NUMBER < values.min() <= values.max() < _LARGEST_NUMBER:
        return values
    return values[np.abs(values) < _LARGEST_NUMBER]


def _centre_and_spread(row: np.ndarray) -> tuple[float, float]:
    moved = np.append(True, row[1:] != row[:-1])
    moving = _numbers_in(row if moved.all() else row.compress(moved))
    some = moving[:: max(1, len(moving) // _SAMPLES_FOR_A_MEDIAN)]
    centre = _median(some)
    return centre, 1.4826 * _median(np.abs(some - centre))


def _median(values: np.ndarray) -> float:
    """A vectorised sort takes a quarter of the time of `np.median`."""
    return float(np.sort(values)[(len(values) - 1) // 2 : len(values) // 2 + 1].mean())


def _is_plainly_sound(row: np.ndarray, centre: float, spread: float, flat_length: int) -> bool:
    """Rule out missing, absurd and flat samples in three quick passes, as most channels allow."""
    reach = min(_ABSURD_SPREADS * spread, _LARGEST_NUMBER - abs(centre))
    if not (centre - reach < row.min() and row.max() < centre + reach):
        return False
    # Any flat stretch would hold one of these blocks whole.
    block = max(1, flat_length // 2)
    blocks = row[: len(row) // block * block].reshape(-1, block)
    suspects = blocks[blocks[:, 0] == blocks[:, -1]]
    return not (suspects == suspects[:, :1]).all(axis=1).any()


def _constant(row: np.ndarray, length: int) -> np.ndarray:
    """Mark every run of at least `length` equal values."""
    mask = np.zeros(len(row), dtype=bool)
    found = runs(row[1:] == row[:-1])
    for start, stop in found[found[:, 1] - found[:, 0] + 1 >= length]:
        mask[start : stop + 1] = True
    return mask


def _stalled(data: np.ndarray, rate: float) -> np.ndarray:
    """Mark where all channels stand still at once: a dropout, or padding at the end."""
    n_samples = data.shape[1]
    repeats = np.ones(n_samples - 1, dtype=bool)
    for row in data:
        repeats &= row[1:] == row[:-1]
    many = len(data) >= _MANY_CHANNELS
    shortest = max(4, round(rate * (_ALL_FLAT_SECONDS if many else _FLAT_SECONDS)))
    found = runs(repeats)
    long = found[:, 1] - found[:, 0] + 1 >= shortest
    padding = many & (found[:, 1] == n_samples - 1)
    mask = np.zeros(n_samples, dtype=bool)
    for start, stop in found[long | padding]:
        held = start > 0 and np.ptp(data[:, start]) > 1e-3 * np.ptp(data[:, start - 1])
        mask[start + held : stop + 1] = True  # a value that is held was real the first time
    return mask


def _is_clipped(values: np.ndarray) -> bool:
    if not len(values):
        return False
    for extreme in (values.min(), values.max()):
        at = values == extreme
        if (
            np.count_nonzero(at) >= max(8, _CLIPPED_SHARE * len(values))
            and (at[1:] & at[:-1]).any()
        ):
            return True
    return False


def _bridge(row: np.ndarray, bad: np.ndarray) -> None:
    if bad.all():
        row[:] = 0.0
    elif bad.any():
        row[bad] = np.interp(np.flatnonzero(bad), np.flatnonzero(~bad), row[~bad])
