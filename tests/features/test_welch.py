import numpy as np
import pytest
from scipy.signal import welch

from adhd_eeg.features._welch import welch_power


@pytest.mark.parametrize("detrend", [True, False])
@pytest.mark.parametrize("window", [1, 2, 14, 125, 128, 300, 1000])
def test_it_gives_what_scipy_gives(rng, window, detrend):
    signal = rng.normal(3, 1, (30, 3, 1000))
    expected = welch(signal, 250, nperseg=window, detrend=detrend and "constant")
    for ours, theirs in zip(welch_power(signal, 250, window, detrend), expected, strict=True):
        np.testing.assert_allclose(ours, theirs, rtol=1e-9, atol=1e-18)
