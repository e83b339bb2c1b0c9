import numpy as np
import pytest

from adhd_eeg import InputError
from adhd_eeg.cohort.checks import _quality
from tests.cohort.writing import PUBLIC, THREE, eeg, read, said, write_mat


@pytest.fixture
def reread(tmp_path):
    return lambda data, names=THREE: read(write_mat(tmp_path / "a.mat", data, names))


@pytest.mark.parametrize(
    ("value", "words"),
    [
        (np.nan, "Missing values"),
        (-np.inf, "Missing values"),
        (3.4e38, "Missing values"),
        (99_999, "Absurdly large values"),
        (0, "A flat stretch"),
        (2_000, "A flat stretch"),
    ],
)
@pytest.mark.parametrize("start", [0, 300, 960])
def test_a_bad_stretch_is_marked_counted_and_bridged(reread, value, words, start):
    data = eeg()
    data[1, start : start + 320] = value
    recording = reread(data)
    assert recording.unusable == ((start, start + 320),)
    assert len(recording.warnings) == 1
    assert recording.warnings[0].startswith(words)
    assert recording.warnings[0].endswith("in Cz: 2.5 s left out.")
    assert np.abs(recording.data).max() < 200
    usable = recording.usable_mask()
    np.testing.assert_array_equal(recording.data[:, usable], data[:, usable])


def test_blinks_offsets_and_drift_are_no_faults(reread):
    data = eeg() + 30_000 + np.linspace(0, 3_000, 1280)
    data[0, 100:140] += 600 * np.hanning(40)
    assert (reread(data).unusable, reread(data).warnings) == ((), ())


@pytest.mark.parametrize("mode", ["edge", "constant"])
def test_padding_at_the_end_is_left_out(reread, mode):
    data = np.pad(eeg(0, 19), ((0, 0), (0, 7)), mode)
    assert reread(data, PUBLIC).unusable == ((1280, 1287),)


def test_a_flat_channel_is_named_and_costs_the_others_nothing(reread):
    data = eeg()
    data[2] = 5
    assert reread(data).unusable == ()
    assert "Flat for most or all of the recording: Pz" in said(reread(data))


def test_an_empty_channel_is_left_out(reread):
    data = eeg()
    data[0] = np.nan
    assert reread(data).channels == ("Cz", "Pz")
    assert "missing (NaN or empty): Fz" in said(reread(data))


@pytest.mark.parametrize(("value", "words"), [(0, "flat"), (np.nan, "missing")])
def test_a_recording_of_nothing_is_refused(reread, value, words):
    with pytest.raises(InputError, match=words):
        reread(np.full((3, 1280), value))


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (eeg().clip(-80, 80), "Clipping in Pz"),
        (eeg()[:, :100], "Very short"),
        (eeg() * 1e-6, "cohort.unit=V"),
        (eeg() * 1e-3, "cohort.unit=mV"),
        (eeg() * 1e3, "cohort.unit=nV"),
    ],
)
def test_what_looks_wrong_is_announced_and_left_unchanged(reread, data, words):
    assert words in said(reread(data))
    np.testing.assert_array_equal(reread(data).data, data)


@pytest.mark.parametrize("seed", range(20))
def test_the_quick_look_at_a_channel_misses_no_fault(monkeypatch, seed):
    rng = np.random.default_rng(seed)
    data = rng.normal(size=(12, 1500)).round(1)
    for row in data[:9]:
        start, length = rng.integers(1500), rng.choice([1, 127, 128, 129, 255, 256, 257])
        row[start : start + length] = rng.choice([0, 0, 0, 240, 260, np.nan, 1e31])
    slow, names = data.copy(), list("abcdefghijkl")
    found = _quality.screen(data, 128, names, None, False)
    monkeypatch.setattr(_quality, "_is_plainly_sound", lambda *_: False)
    np.testing.assert_equal(found, _quality.screen(slow, 128, names, None, False))
    np.testing.assert_array_equal(data, slow)
