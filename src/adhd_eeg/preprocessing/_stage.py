"""Preprocessing a whole cohort, one recording at a time."""

from dataclasses import replace
from typing import Any

from adhd_eeg._errors import InputError
from adhd_eeg._runtime.jobs import Job, get, put, run_jobs
from adhd_eeg._runtime.store import Deferred
from adhd_eeg._strict import Strict
from adhd_eeg.cohort import Cohort, Entry, Recording, stored_recording
from adhd_eeg.preprocessing._continuous import SegmentPreprocessing
from adhd_eeg.preprocessing._preprocessing import Preprocessing

_KNOWN_TO_SEGMENTS = ("age", "sex")
_NO_FILTERS = dict.fromkeys(("pass_band", "notch", "only_band", "without_band"))


class CleanRecording(Strict):
    """One preprocessed recording. `signal` names its `Segments` or `Erps` in the cache."""

    name: str
    subject: str
    signal: str
    n_kept: int
    n_dropped: int
    notes: tuple[str, ...]


class CleanCohort(Strict):
    """A cohort after preprocessing. It holds no labels."""

    recordings: tuple[CleanRecording, ...]
    source: str = ""
    """In a pipeline, identifies the recordings and settings that it was made from."""


def preprocess(cohort: Cohort, settings: Preprocessing, seed: int = 0) -> CleanCohort:
    """Clean every recording, in parallel and through the cache."""
    settings.check(cohort)
    is_erp = settings.kind == "erp"  # only ERPs are random (ICA)
    channels = settings.channels_for(cohort)
    shared = (cohort.sampling_rate, channels, cohort.mains_hz, settings, seed * is_erp)
    jobs = [
        Job((entry.signal, entry.name, _covariates(entry, settings), shared), (entry, *shared))
        for entry in cohort.entries
    ]
    results = run_jobs("Preprocessing", _preprocess, jobs, code=[type(settings).__module__])
    recordings = tuple(
        CleanRecording(name=entry.name, subject=entry.subject, **result)
        for entry, result in zip(cohort.entries, results, strict=True)
    )
    if not any(recording.n_kept for recording in recordings):
        longest = max(entry.n_samples / entry.sampling_rate for entry in cohort.entries)
        raise InputError(
            f"No recording has anything left after preprocessing: the longest lasts {longest:g} s, "
            f"and {sum(recording.n_dropped for recording in recordings)} segments or trials were "
            "rejected. Choose shorter segments or a higher rejection limit under `preprocessing`."
        )
    return CleanCohort(recordings=recordings)


def _covariates(entry: Entry, settings: Preprocessing) -> dict[str, str]:
    known = entry.covariates if settings.kind == "erp" else _KNOWN_TO_SEGMENTS
    return {name: entry.covariates[name] for name in known if name in entry.covariates}


def _preprocess(
    entry: Entry,
    sampling_rate: float,
    channels: tuple[str, ...],
    mains_hz: float,
    settings: Preprocessing,
    seed: int,
) -> dict[str, Any]:
    covariates = _covariates(entry, settings)
    is_erp, how = settings.kind == "erp", (sampling_rate, channels, mains_hz, seed)
    hollow = _counts_without_samples(settings)
    recording = replace(stored_recording(entry, hollow), covariates=covariates)
    clean = _clean(recording, settings, *how, hollow)
    # Segments are as large as the recording, and take less time to make again than to store.
    again = (entry.signal, covariates, type(settings), settings.model_dump(), *how)
    return {
        "signal": put(clean if is_erp else Deferred(_cleaned, again)),
        "n_kept": clean.n_kept,
        "n_dropped": clean.n_dropped,
        "notes": clean.notes,
    }


def _counts_without_samples(settings: Preprocessing) -> bool:
    """Whether the same segments are kept whatever the samples are."""
    return type(settings) is SegmentPreprocessing and not (
        settings.reject_above or settings.harmonise
    )


def _cleaned(
    signal: str,
    covariates: dict[str, str],
    kind: type[Preprocessing],
    fields: dict[str, Any],
    sampling_rate: float,
    channels: tuple[str, ...],
    mains_hz: float,
    seed: int,
    hollow: bool = False,
) -> Any:
    """Stored values call this by its name and with these arguments."""
    settings = kind.model_validate(fields)
    hollow = hollow and _counts_without_samples(settings)
    recording = replace(get(signal, hollow=hollow), covariates=covariates)
    return _clean(recording, settings, sampling_rate, channels, mains_hz, seed, hollow)


def _clean(
    recording: Recording,
    settings: Preprocessing,
    sampling_rate: float,
    channels: tuple[str, ...],
    mains_hz: float,
    seed: int,
    hollow: bool,
) -> Any:
    """If `hollow`, only find the segments, for which one unfiltered channel is enough."""
    if hollow:
        settings, channels = settings.model_copy(update=_NO_FILTERS), channels[:1]
    return settings.apply(settings.conform(recording, sampling_rate, channels), mains_hz, seed)
