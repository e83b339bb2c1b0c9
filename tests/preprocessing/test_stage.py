import numpy as np
import pytest

from adhd_eeg import computing
from adhd_eeg._runtime import store
from adhd_eeg._runtime.jobs import get
from adhd_eeg.cohort import read_cohort
from adhd_eeg.features import FeatureSet, extract_features
from adhd_eeg.preprocessing import SegmentPreprocessing, preprocess
from tests.cohort.writing import THREE, write_mat


@pytest.fixture
def cohort(tmp_path, rng):
    for number, group in enumerate(["ADHD", "Control"] * 2):
        data = rng.normal(size=(3, 12_800)).round(2) * 20
        data[1, 1000 : 1000 + 300 * number] = np.nan
        data[0, 5000] = 1500
        (tmp_path / "raw" / group).mkdir(parents=True, exist_ok=True)
        write_mat(tmp_path / "raw" / group / f"s{number}.mat", data, THREE)
    with computing(tmp_path / "cache"):
        yield read_cohort(tmp_path / "raw")


@pytest.mark.parametrize("limit", [None, 4])
def test_the_counts_are_those_of_the_segments_that_features_get(cohort, limit):
    settings = SegmentPreprocessing(segment_seconds=2, pass_band=(1, 40), reject_above=limit)
    recordings = preprocess(cohort, settings).recordings
    counts = [(each.n_kept, each.n_dropped) for each in recordings]
    assert counts == [(get(each.signal).n_kept, get(each.signal).n_dropped) for each in recordings]
    assert counts[0] == ((49, 1) if limit else (50, 0))
    assert len(set(counts)) > 1


def test_counting_segments_and_reading_ages_need_no_samples(cohort, tmp_path):
    stored = (tmp_path / "cache" / store.VALUES).iterdir()
    signals = [each for each in stored if each.suffix != ".pickle"]
    assert len(signals) == 4
    for path in signals:
        path.unlink()
    clean = preprocess(cohort, SegmentPreprocessing(segment_seconds=2))
    table = extract_features(clean, FeatureSet(families={"age_sex": {}}).pooled_families())
    assert len(table.rows) == sum(each.n_kept for each in clean.recordings) > 150
