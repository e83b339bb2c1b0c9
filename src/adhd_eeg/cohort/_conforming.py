"""Bringing a recording, in the cache or in memory, to a cohort's rate and channels."""

import math
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

import numpy as np

from adhd_eeg._errors import InputError
from adhd_eeg._runtime import jobs
from adhd_eeg.cohort._cohort import Entry
from adhd_eeg.cohort._recording import CLOCK_DRIFT, Event, Recording


def load_recording(entry: Entry, sampling_rate: float, channels: Sequence[str]) -> Recording:
    """Return an entry's recording, with its name and covariates, at this rate and channels."""
    return conform(stored_recording(entry), sampling_rate, channels)


def stored_recording(entry: Entry, hollow: bool = False) -> Recording:
    """Return an entry's recording at its own rate, with all channels. `hollow` is `get`'s."""
    stored = jobs.get(entry.signal, hollow=hollow)
    return replace(
        stored, name=entry.name, covariates=dict(entry.covariates), warnings=entry.warnings
    )


def conform(recording: Recording, sampling_rate: float, channels: Sequence[str]) -> Recording:
    """Pick and order a recording's channels and bring it to a sampling rate."""
    missing = [name for name in channels if name not in recording.channels]
    if missing:
        raise InputError(
            f"{recording.name}: lacks the channels {', '.join(missing)}; it has "
            f"{', '.join(recording.channels)}. Use a recording with all of {', '.join(channels)}."
        )
    if tuple(channels) != recording.channels:
        rows = [recording.channels.index(name) for name in channels]
        recording = replace(recording, data=recording.data[rows], channels=tuple(channels))
    if math.isclose(sampling_rate, recording.sampling_rate, rel_tol=CLOCK_DRIFT):
        return replace(recording, sampling_rate=float(sampling_rate))
    return _resample(recording, float(sampling_rate))


def _resample(recording: Recording, sampling_rate: float) -> Recording:
    from scipy.signal import resample_poly

    ratio = Fraction(sampling_rate / recording.sampling_rate).limit_denominator(10_000)
    layout = recording.epochs
    old_length = layout.n_samples if layout else recording.n_samples
    # Each epoch is resampled alone, or its neighbours would ring into it.
    pieces = recording.data.reshape(len(recording.channels), -1, old_length)
    # The filter's phases differ slightly in gain, which would turn an offset into a ripple.
    offset = pieces.mean(axis=-1, keepdims=True)
    pieces = offset + resample_poly(
        pieces - offset, ratio.numerator, ratio.denominator, axis=-1, padtype="edge"
    )
    length = pieces.shape[-1]

    def moved(sample: int, within: int) -> int:
        return sample // old_length * length + min(within, length - 1)

    return replace(
        recording,
        data=np.ascontiguousarray(pieces.reshape(len(recording.channels), -1)),
        sampling_rate=sampling_rate,
        events=tuple(
            Event(moved(sample, round(sample % old_length * ratio)), name)
            for sample, name in recording.events
        ),
        epochs=layout._replace(n_samples=length) if layout else None,
        unusable=tuple(
            (
                moved(start, math.floor(start % old_length * ratio)),
                moved(stop - 1, math.ceil(((stop - 1) % old_length + 1) * ratio) - 1) + 1,
            )
            for start, stop in recording.unusable
        ),
    )
