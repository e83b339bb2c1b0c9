"""Subjects whose signals resemble each other as one person's recordings do. No name is read."""

import math
from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from adhd_eeg.cohort._channels import in_standard_order
from adhd_eeg.cohort._recording import Recording

_BANDS_HZ = ((1, 4), (4, 8), (8, 13), (13, 20), (20, 30), (30, 40))
_MOST_CHANNELS = 19
_FEWEST_SECONDS, _MOST_SECONDS = 4, 300
_SHRINKAGE = 1e-3
_FEWEST_SUBJECTS = 6
_NEIGHBOURS = 12
_LARGEST_SET = 8
_NEARER_BY = 0.8  # chosen on the public cohort, where two children come to about 0.9
_GAP_BY_CHANCE = 0.1
_CENTRAL = 0.6
_ROWS_AT_ONCE = 512


class Likeness(NamedTuple):
    """How a recording's channels vary together, shape (n_bands, n_channels, n_channels)."""

    channels: tuple[str, ...]
    covariances: np.ndarray


def likeness_sketch(recording: Recording) -> Likeness | None:
    """Return a covariance matrix for each band, or None if the recording is too short."""
    width = round(recording.sampling_rate)
    seconds = recording.n_samples // width
    clean = np.flatnonzero(
        recording.usable_mask()[: seconds * width].reshape(-1, width).all(axis=1)
    )
    if len(clean) < _FEWEST_SECONDS:
        return None
    taken = clean[:: math.ceil(len(clean) / _MOST_SECONDS)]
    channels = in_standard_order(recording.channels)[:_MOST_CHANNELS]
    spectra = np.empty((len(channels), len(taken), min(_BANDS_HZ[-1][1], width // 2)), complex)
    taper, largest = np.hanning(width), 0.0
    for name, spectrum in zip(channels, spectra, strict=True):
        row = recording.data[recording.channels.index(name)]
        windows = row[: seconds * width].reshape(seconds, width)[taken]
        windows -= windows.mean(axis=-1, keepdims=True)
        largest = max(largest, windows.max(), -windows.min())
        spectrum[:] = np.fft.rfft(windows * taper)[:, : spectrum.shape[1]]
    parts = spectra.view(float)  # each bin's real part, then its imaginary one
    parts /= largest or 1
    covariances = []
    for low, high in _BANDS_HZ:
        if high > width / 2:
            break
        band = parts[:, :, 2 * low : 2 * high]
        # A loud second, as of a blink, counts no more than a typical one.
        power = np.einsum("csf,csf->s", band, band)
        band = band / np.sqrt(np.maximum(power / (np.median(power) or 1), 1))[:, None]
        band = band.reshape(len(channels), -1)
        covariances.append(band @ band.T)
    return Likeness(channels, np.array(covariances, dtype=np.float32))


def alike_subjects(sketches: Sequence[tuple[str, Likeness]]) -> list[list[str]]:
    """Return the sets of subjects that are much nearer to each other than to anyone else."""
    subjects = list(dict.fromkeys(subject for subject, _ in sketches))
    counts = Counter(name for _, sketch in sketches for name in sketch.channels)
    channels = [name for name, count in counts.items() if count >= 0.9 * len(sketches)]
    if len(subjects) < _FEWEST_SUBJECTS or not channels:
        return []
    n_bands = min(len(sketch.covariances) for _, sketch in sketches)
    profiles = defaultdict(list)
    for subject, sketch in sketches:
        if set(channels) <= set(sketch.channels):
            rows = [sketch.channels.index(name) for name in channels]
            profiles[subject].append(_profile(sketch.covariances[:n_bands, rows][:, :, rows]))
    if len(subjects := list(profiles)) < _FEWEST_SUBJECTS:
        return []
    sets = _isolated_sets(np.array([np.mean(own, axis=0) for own in profiles.values()]))
    return sorted(sorted(subjects[row] for row in rows) for rows in sets)


def _profile(covariances: np.ndarray) -> np.ndarray:
    """Return the matrices' logarithms as one vector, without the amplifier's gain."""
    values, vectors = np.linalg.eigh(covariances.astype(float))
    logs = np.log(np.maximum(values, 0) + _SHRINKAGE * values.mean(axis=1, keepdims=True) + 1e-30)
    # The mean logarithm falls with a recording's length, so each band's power stands in for it.
    logs -= logs.mean(axis=1, keepdims=True)
    powers = np.log(values.sum(axis=1) + 1e-30)
    matrices = (vectors * logs[:, None]) @ vectors.swapaxes(1, 2)
    return np.append(matrices[:, *np.triu_indices(values.shape[1])], powers - powers.mean())


def _isolated_sets(profiles: np.ndarray) -> list[frozenset[int]]:
    """Find rows that are each other's nearest, with a gap before the next that chance lacks."""
    neighbours, distances = _nearest(profiles)
    gaps = np.diff(np.log(distances), axis=1)
    # Among scattered points the k-th gap times k is exponential, and wider with fewer channels.
    scaled = gaps * np.arange(1, distances.shape[1])
    by_chance = np.median(scaled) / math.log(2) * math.log(len(profiles) / _GAP_BY_CHANCE)
    wide = (scaled > by_chance) & (gaps > -math.log(_NEARER_BY))
    # A larger set is a site or a group.
    largest = min(_LARGEST_SET, max(2, len(profiles) // 4))
    votes = Counter(
        frozenset([int(row), *neighbours[row, : last + 1].tolist()])
        for row, last in np.argwhere(wide[:, : largest - 1])
    )
    sets = [rows for rows, count in votes.items() if count == len(rows)]
    return [rows for rows in sets if not any(rows < other for other in sets)]


def _nearest(profiles: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Compare directions from the cohort's mean: by length, long recordings would all be near."""
    points = (profiles - profiles.mean(axis=0)) / (profiles.std(axis=0) + 1e-9)
    lengths = np.linalg.norm(points, axis=1, keepdims=True) + 1e-9
    # Points close to the mean all lie in the direction of its error, so they are kept short.
    points /= np.where(lengths > _CENTRAL * np.median(lengths), lengths, np.median(lengths))
    neighbours, distances = [], []
    for start in range(0, len(points), _ROWS_AT_ONCE):
        squares = 1 - points[start : start + _ROWS_AT_ONCE] @ points.T
        np.fill_diagonal(squares[:, start:], np.inf)
        neighbours.append(
            np.argsort(squares, axis=1)[:, : min(_NEIGHBOURS, len(points) - 1)].copy()
        )
        distances.append(np.take_along_axis(squares, neighbours[-1], axis=1))
    return np.vstack(neighbours), np.sqrt(np.maximum(np.vstack(distances), 1e-12))
