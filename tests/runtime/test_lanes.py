import numpy as np
import pytest
from numba import njit

from adhd_eeg._runtime.lanes import LANES, drain, fill, load, log2, store


@njit
def logarithms(block):
    out = np.empty_like(block)
    for row in range(len(block)):
        store(out, row, log2(load(block, row)))
    return out


def test_the_logarithm_is_numpys_over_the_range_of_floats(rng):
    edges = [1, 2, 0.5, np.sqrt(2), np.sqrt(0.5), 1 + 1e-15, 1 - 1e-15, np.finfo(float).max]
    wide, near_one = 10 ** rng.uniform(-307, 308, (99, LANES)), rng.uniform(0.5, 2, (99, LANES))
    values = np.vstack([edges, wide, near_one])
    np.testing.assert_allclose(logarithms(values), np.log2(values), rtol=2e-15)


@pytest.mark.parametrize("length", [0, 3, 8, 21])
def test_filling_and_draining_move_just_the_stretches_asked_for(rng, length):
    signal, offsets = rng.normal(size=400), 45 * rng.permutation(LANES)
    places = offsets + 2 + np.arange(length)[:, None]
    block, copy, expected = np.empty((length, LANES)), np.zeros(400), np.zeros(400)
    fill(block, signal, offsets, 2)
    drain(block, copy, offsets, 2)
    expected[places] = signal[places]
    np.testing.assert_array_equal(block, signal[places])
    np.testing.assert_array_equal(copy, expected)
