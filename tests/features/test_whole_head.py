"""The morphology, nuisance, covariance, coherency and spectrum families."""

import numpy as np
import pytest
from scipy import linalg, stats

from adhd_eeg.cohort._recording import Recording
from adhd_eeg.cohort.simulated._signals import pink_noise
from adhd_eeg.features._table import family_features
from adhd_eeg.features.families._coherency import CoherencyFeatures
from adhd_eeg.features.families._covariance import CovarianceFeatures
from adhd_eeg.features.families._morphology import MorphologyFeatures
from adhd_eeg.features.families._nuisance import NuisanceFeatures
from adhd_eeg.features.families._spectrum import SpectrumFeatures
from adhd_eeg.preprocessing._continuous import SegmentPreprocessing

RATE = 128.0
TIME = np.arange(60 * 128) / RATE


def features(family, signal, **preprocessing):
    recording = Recording(
        "r", np.atleast_2d(signal), RATE, ("Fp1", "Cz", "Pz")[: len(np.atleast_2d(signal))]
    )
    return family_features(SegmentPreprocessing(**preprocessing).apply(recording), family).iloc[0]


def tone(hz, delay=0.0):
    return np.sin(2 * np.pi * hz * (TIME - delay))


def test_morphology_of_a_worked_example():
    found = features(MorphologyFeatures(), np.tile([3.0, -5.0, 4.0, 2.0], 4))
    expected = {
        "absolute_amplitude": 5, "positive_area": 36, "negative_area": -20, "total_area": 16,
        "peak_to_peak": 9, "mean": 1, "median": 2.5, "energy": 216, "power": 13.5, "activity": 12.5,
    }  # fmt: skip
    assert len(found) == 18
    assert {name: found[f"{name}@Fp1"] for name in expected} == expected


def test_morphology_agrees_with_scipy_and_with_hjorths_values_for_a_tone(rng):
    signal = rng.gamma(2, size=500)
    found = features(MorphologyFeatures(), signal)
    assert found["skewness@Fp1"] == pytest.approx(stats.skew(signal))
    assert found["kurtosis@Fp1"] == pytest.approx(stats.kurtosis(signal, fisher=False))
    assert found["coefficient_of_variation@Fp1"] == pytest.approx(stats.variation(signal, ddof=1))
    assert found["quartile_3@Fp1"] == pytest.approx(stats.scoreatpercentile(signal, 75))
    found = features(MorphologyFeatures(), tone(8))
    assert found["mobility@Fp1"] == pytest.approx(2 * np.sin(np.pi * 8 / RATE), rel=1e-3)
    assert found["complexity@Fp1"] == pytest.approx(1, rel=1e-3)


def test_a_mean_that_is_only_rounding_error_is_zero(rng):
    signal = rng.normal(140, 50, size=5000)
    assert (signal - signal.mean()).mean() != 0
    found = features(MorphologyFeatures(), signal - signal.mean())
    assert found["mean@Fp1"] == found["total_area@Fp1"] == 0
    assert not np.isfinite(found["coefficient_of_variation@Fp1"])
    found = features(MorphologyFeatures(), signal - signal.mean() + 1e-4)
    assert found["mean@Fp1"] == pytest.approx(1e-4)


def test_each_nuisance_answers_to_its_own_cause(rng):
    noise = rng.normal(size=len(TIME))
    blinks = np.convolve(TIME % 5 == 2, 30 * np.hanning(50), "same")
    found = features(
        NuisanceFeatures(), [noise + blinks, noise + 5 * tone(50) + 7, noise.clip(-1, 1)]
    )
    assert (found["blinks"], found["duration"]) == (12, 60)
    assert found["mains_peak@Cz"] > 2 > 0.2 > abs(found["mains_peak@Fp1"])
    assert found["muscle@Cz"] == pytest.approx(np.log10(2 / RATE), abs=0.05)
    assert found["dc_offset@Cz"] == pytest.approx(7, abs=0.05)
    assert found["clipping@Pz"] == pytest.approx(2 * stats.norm.sf(1), abs=0.02)


def test_the_covariance_is_the_logarithm_of_numpys(rng):
    signal = rng.normal(size=(3, 3)) @ rng.normal(size=(3, 1000))
    covariance = np.cov(signal, ddof=0)
    expected = linalg.logm(covariance + 0.001 * np.trace(covariance) / 3 * np.eye(3))
    found = features(CovarianceFeatures(bands=((0, 64),), notch=False), signal)
    np.testing.assert_allclose(found, expected[np.triu_indices(3)], atol=1e-9)


@pytest.mark.parametrize("flat", [[], [1], [0, 1, 2]])
@pytest.mark.parametrize("average_reference", [False, True])
def test_the_covariance_survives_a_singular_matrix(flat, average_reference, rng):
    signal = rng.normal(size=(3, 1000))
    signal[flat] = 0
    family = CovarianceFeatures(delayed_copies=1)
    assert np.isfinite(features(family, signal, average_reference=average_reference)).all()


def test_coherency_tells_a_lead_from_a_shared_source():
    found = features(CoherencyFeatures(bands=((6, 10),)), [tone(8), tone(8, 1 / 32), 3 * tone(8)])
    np.testing.assert_allclose(found, [1, 0, -1], atol=1e-6)


def test_the_spectrum_gives_the_slope_and_a_rhythm_above_it(rng):
    noise = pink_noise(rng, (len(TIME),), RATE, exponent=1.5)
    found = features(SpectrumFeatures(), [noise, noise + tone(11)])
    assert found["spectrum_slope@Fp1"] == pytest.approx(-1.5, abs=0.12)
    assert found["spectrum_10-13Hz@Cz"] > 0.8 > 0.1 > abs(found["spectrum_10-13Hz@Fp1"])
