import platform

import numpy as np
import pytest
from scipy.fft import dct, idct
from scipy.signal import butter, ellip, sosfiltfilt

from adhd_eeg.preprocessing._filters import split_spectrum, zero_phase


@pytest.mark.parametrize(
    "sections",
    [
        butter(4, (0.5, 63), "bandpass", fs=128, output="sos"),
        butter(4, (49, 51), "bandstop", fs=128, output="sos"),
        butter(3, 30, "lowpass", fs=128, output="sos"),
        ellip(6, 0.5, 40, (4, 8), "bandpass", fs=640, output="sos"),
    ],
    ids=["four sections", "notch", "odd order", "six sections"],
)
@pytest.mark.parametrize("shape", [(500,), (3, 3, 512)])
def test_it_gives_what_scipy_gives(rng, sections, shape):
    signal = rng.integers(-100, 400, shape).astype(np.int16)
    expected = sosfiltfilt(sections, signal.astype(float))
    # Elsewhere scipy itself may fuse a product with its sum.
    slack = 0 if platform.machine() in ("x86_64", "AMD64") else 1e-8
    np.testing.assert_allclose(zero_phase(sections, signal), expected, rtol=0, atol=slack)


@pytest.mark.parametrize("n_samples", [1, 2, 27, 28])
def test_a_short_signal_gets_as_much_padding_as_it_can_give(rng, n_samples):
    sections = butter(4, (4, 8), "bandpass", fs=128, output="sos")
    signal = rng.normal(size=n_samples)
    expected = sosfiltfilt(sections, signal, padlen=n_samples - 1)
    np.testing.assert_allclose(zero_phase(sections, signal), expected, atol=1e-12)


@pytest.mark.parametrize("n_samples", [1, 2, 500, 1009])
@pytest.mark.parametrize("keep_inside", [True, False])
def test_splitting_a_spectrum_masks_the_cosine_transform(rng, n_samples, keep_inside):
    signal = rng.normal(140, 10, (3, n_samples))
    frequencies = np.arange(n_samples) * 64 / n_samples
    expected = idct(dct(signal) * (((frequencies >= 1) & (frequencies <= 40)) == keep_inside))
    found = split_spectrum(signal, 128, (1, 40), keep_inside)
    np.testing.assert_allclose(found, expected, atol=1e-10)
