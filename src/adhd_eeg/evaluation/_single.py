"""One recording's rows and one model's fit, outside the folds of a protocol."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from adhd_eeg._errors import InputError
from adhd_eeg._runtime.jobs import Job, get, put, run_jobs
from adhd_eeg.cohort import Cohort, Entry, stored_recording
from adhd_eeg.evaluation._recipe import Recipe
from adhd_eeg.evaluation._selecting import selector_of
from adhd_eeg.features import FeatureSet, family_features
from adhd_eeg.models import Classifier, FittedClassifier, Rows, fit_classifier
from adhd_eeg.preprocessing import CHANGES, Preprocessing
from adhd_eeg.selection import FittedSelector, Step

Fitted = tuple[FittedSelector, FittedClassifier]


def rows_of(clean: Any, features: FeatureSet) -> pd.DataFrame:
    """Return a clean recording's features; nothing if preprocessing has left nothing."""
    if not clean.n_kept:
        return pd.DataFrame()
    return pd.concat([family_features(clean, *each) for each in features.pooled_families()], axis=1)


def changed_rows(
    cohort: Cohort, entries: Sequence[Entry], recipe: Recipe, changes: Sequence[str], seed: int
) -> list[dict[str, pd.DataFrame]]:
    """Return each entry's rows after each of these `CHANGES` that makes any difference to it."""
    cleaning, features = recipe.preprocessing, recipe.features
    layout = (cohort.sampling_rate, cleaning.channels_for(cohort), cohort.mains_hz)
    shared = (tuple(changes), cleaning, features, *layout, seed)
    jobs = [Job((entry.signal, entry.covariates, shared), (entry, *shared)) for entry in entries]
    code = [type(each).__module__ for each in (cleaning, *features.families.values())]
    return [get(name) for name in run_jobs("Changing the set-up", _change, jobs, code)]


def _change(
    entry: Entry,
    changes: tuple[str, ...],
    cleaning: Preprocessing,
    features: FeatureSet,
    sampling_rate: float,
    channels: tuple[str, ...],
    mains_hz: float,
    seed: int,
) -> str:
    recording, found = stored_recording(entry), {}
    as_it_is = cleaning.conform(recording, sampling_rate, channels).data
    for name in changes:
        changed = cleaning.conform(CHANGES[name](recording, mains_hz), sampling_rate, channels)
        if not np.array_equal(changed.data, as_it_is):
            try:
                found[name] = rows_of(cleaning.apply(changed, mains_hz, seed), features)
            except InputError:
                found[name] = pd.DataFrame()
    return put(found)


def fit_models(
    title: str,
    rows: Rows,
    sides: Sequence[np.ndarray | None],
    recipe: Recipe,
    tuning_folds: int,
    seed: int,
) -> list[Fitted]:
    """Fit the recipe's selector and classifier on each of `sides`: row numbers, or None for all."""
    steps = tuple(recipe.selector.values())
    shared = (put(rows), steps, recipe.classifier, tuning_folds, seed)
    code = [*(type(step).__module__ for step in steps), *recipe.classifier.modules()]
    jobs = [Job((side, *shared), (side, *shared)) for side in sides]
    return [get(name) for name in run_jobs(title, _fit_model, jobs, code)]


def _fit_model(
    side: np.ndarray | None,
    stored: str,
    steps: tuple[Step, ...],
    classifier: Classifier,
    tuning_folds: int,
    seed: int,
) -> str:
    rows: Rows = get(stored) if side is None else get(stored).take(side)
    return put(fit_model(rows, steps, classifier, seed, tuning_folds))


def fit_model(
    rows: Rows,
    steps: Sequence[Step],
    classifier: Classifier,
    seed: int,
    tuning_folds: int = 5,
    chosen: dict[str, Any] | None = None,
) -> Fitted:
    """Fit the steps and then the classifier, whose grid is tuned unless its values are `chosen`."""
    selector = selector_of(rows, steps, classifier, seed)
    selected = Rows(selector.transform(rows.X), rows.y, rows.groups, selector.columns)
    return selector, fit_classifier(classifier, selected, seed, tuning_folds, chosen)
