"""Models that hold a lab's own code: that they can be saved, and that the code stays the same."""

import json
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from pydantic_core import to_jsonable_python

from adhd_eeg._errors import InputError, cause_of
from adhd_eeg._runtime.plugins import is_import_path
from adhd_eeg._runtime.workers import one_thread
from adhd_eeg.cohort import Cohort
from adhd_eeg.evaluation import Recipe, fit_model
from adhd_eeg.features import FeatureSet, family_features
from adhd_eeg.models import FittedClassifier, Rows
from adhd_eeg.preprocessing import Segments
from adhd_eeg.screening.file._archive import Archive
from adhd_eeg.screening.file._objects import cannot_hold
from adhd_eeg.screening.file._parts import (
    pack_classifier,
    pack_step,
    unpack_classifier,
    unpack_step,
)

NoiseFeatures = dict[str, dict[str, float]]

_TRIAL_ROWS_A_GROUP = 20
_NOISE_SECONDS = 8
_NOISE_MICROVOLTS = 10


def check_savable(recipe: Recipe, cohort: Cohort, rows: Rows, seed: int) -> None:
    """Refuse a recipe whose model could not be saved, before the work of training it.

    Only parts named by an import path are in doubt. They are fitted on a few rows, stored, and
    read back.
    """
    if own_families(recipe.features):
        _check_families(recipe.features, cohort)
    steps = [step.kind for step in recipe.selector.values()]
    if not (any(map(is_import_path, steps)) or recipe.classifier.import_paths()):
        return
    groups = [np.flatnonzero(rows.y == label) for label in (0, 1)]
    few = np.hstack([each[:: max(1, len(each) // _TRIAL_ROWS_A_GROUP)] for each in groups])
    parts = (list(recipe.selector.values()), recipe.classifier, seed)
    untuned = recipe.classifier.candidates()[0]
    with one_thread():
        try:
            selector, classifier = fit_model(rows.take(few), *parts, chosen=untuned)
        except Exception:  # it may just need more rows
            selector, classifier = fit_model(rows, *parts, chosen=untuned)
        X = rows.X[few]
        for step in selector.transformers:
            X = _read_back(step, pack_step, unpack_step, lambda each, X=X: each.transform(X))
        _read_back(
            classifier.estimator,
            pack_classifier,
            unpack_classifier,
            lambda each: FittedClassifier(each).probabilities(X),
        )


def own_families(features: FeatureSet) -> list[str]:
    return [family.kind for family in features.families.values() if is_import_path(family.kind)]


def features_of_noise(
    features: FeatureSet, sampling_rate: float, channels: tuple[str, ...]
) -> NoiseFeatures:
    """Return the mean of each feature that a lab's families give for one fixed signal.

    Tests hold our own families to their values. This does so for a lab's, whose module may be
    edited after a model was trained. A family that fails on noise, or reads ERPs, is left out.
    """
    found, length = {}, round(_NOISE_SECONDS * sampling_rate)
    for key, family in features.families.items():
        if is_import_path(family.kind) and family.reads == "segments":
            rng = np.random.RandomState(0)  # only its stream is the same in every NumPy
            signal = rng.normal(0, _NOISE_MICROVOLTS, (len(channels), 2 * length))
            noise = Segments(signal, sampling_rate, channels, np.array([0, length]), length)
            with one_thread(), suppress(Exception):
                found[key] = family_features(noise, family).mean().to_dict()
    return found


def changed_families(features: FeatureSet, before: NoiseFeatures, now: NoiseFeatures) -> list[str]:
    """Return the kinds that no longer give the features that they gave. They may give more."""
    changed = []
    for key, values in before.items():
        found = [now.get(key, {}).get(name, np.inf) for name in values]
        if not _alike(found, list(values.values()), margin=1e-12):
            changed.append(features.families[key].kind)
    return changed


def _check_families(features: FeatureSet, cohort: Cohort) -> None:
    given, stored = to_jsonable_python(features.model_dump(), serialize_unknown=True), None
    with suppress(ValueError):
        stored = FeatureSet.model_validate_json(features.model_dump_json()).model_dump()
    if to_jsonable_python(stored, serialize_unknown=True) != given:
        raise InputError(
            f"A model file has no way to hold the settings of {', '.join(own_families(features))}. "
            "Use only finite numbers, text, true, false, null, and lists or blocks of those."
        )
    twice = (features_of_noise(features, cohort.sampling_rate, cohort.channels) for _ in range(2))
    for kind in changed_families(features, *twice):
        raise InputError(
            f"{kind} gives other features each time for the same signal, so a model of it could "
            "not repeat a score. Give whatever is random in it a fixed seed."
        )


def _read_back(
    fitted: Any, pack: Callable[..., Any], unpack: Callable[..., Any], use: Callable[..., Any]
) -> np.ndarray:
    """Return `use(fitted)`, if a stored copy gives the same."""
    expected, archive = use(fitted), Archive()
    part = pack(fitted, archive)
    try:
        found = use(unpack(json.loads(json.dumps(part)), archive))
    except Exception as error:  # each library has errors of its own
        raise cannot_hold(fitted, f"Once read back it fails: {cause_of(error)}") from error
    if not _alike(found, expected):
        raise cannot_hold(fitted, "Once read back it gives other values.")
    return expected


def _alike(found: ArrayLike, expected: ArrayLike, margin: float = 1e-5) -> bool:
    return np.allclose(found, expected, rtol=1e-5, atol=margin, equal_nan=True)
