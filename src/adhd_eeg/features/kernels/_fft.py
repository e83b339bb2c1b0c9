"""The power spectra of eight windows at once, one in each lane.

Their length must be even, with no prime factor above 5. Numba's cache does not watch this file:
after a change here, touch those that import it.
"""

import numpy as np
from numba import njit

from adhd_eeg._runtime.lanes import Lanes, inlined, load, spread, store

Complex = tuple[Lanes, Lanes]


def suits(length: int) -> bool:
    """Say whether windows of this length can be transformed here."""
    return length % 2 == 0 and 30 ** length.bit_length() % length == 0


@njit
def plan(length: int) -> tuple[np.ndarray, np.ndarray]:
    """Return the turns of a real FFT, and the row where `_transform` leaves each frequency."""
    half = length // 2
    turns, rows = np.empty(length, dtype=np.complex128), np.zeros(half + 1, dtype=np.int64)
    for k in range(length):
        angle = -np.pi * k / half
        turns[k] = complex(np.cos(angle), np.sin(angle))
    for k in range(half):  # its digits, reversed
        digits, span = k, half
        for radix in (5, 3, 2):
            while span % radix == 0:
                span //= radix
                rows[k] += 2 * span * (digits % radix)
                digits //= radix
    return turns, rows


@inlined
def write_tapered(
    block: np.ndarray, start: int, taper: np.ndarray, detrend: bool, out: np.ndarray
) -> None:
    """Write a stretch of `block` times `taper` to the top of `out`. `detrend` removes its mean."""
    total = spread(0.0)
    for i in range(len(taper) if detrend else 0):
        total += load(block, start + i)
    mean = total / len(taper)
    for i in range(len(taper)):
        store(out, i, (load(block, start + i) - mean) * taper[i])


@inlined
def _transform(z: np.ndarray, turns: np.ndarray, length: int) -> None:
    """Take the FFT in place, by decimation in frequency. Real and imaginary rows alternate.

    Fifths and thirds come first. Two halvings are then done at a time, since it is the loads and
    stores that cost.
    """
    span = length
    while span % 5 == 0:
        _split_in_five(z, turns, span)
        span //= 5
    while span % 3 == 0:
        _split_in_three(z, turns, span)
        span //= 3
    gap, stride = span // 4, 2 * length // span
    while gap >= 2:
        for k in range(gap // 2):
            at = k * stride
            once, twice, thrice = turns[at], turns[2 * at], turns[3 * at]
            row = 2 * k
            while row < length:
                sum_ac, less_ac = _butterfly(_pair(z, row), _pair(z, row + 2 * gap))
                sum_bd, less_bd = _butterfly(_pair(z, row + gap), _pair(z, row + 3 * gap))
                first, second = _butterfly(sum_ac, sum_bd)
                fourth, third = _across(less_ac, less_bd)
                _put(z, row, first)
                _put(z, row + gap, _turned(second, twice))
                _put(z, row + 2 * gap, _turned(third, once))
                _put(z, row + 3 * gap, _turned(fourth, thrice))
                row += 4 * gap
        gap, stride = gap // 4, stride * 4
    if gap:  # the number of halvings is odd
        for row in range(0, length, 4):
            first, second = _butterfly(_pair(z, row), _pair(z, row + 2))
            _put(z, row, first)
            _put(z, row + 2, second)


@inlined
def _split_in_five(z: np.ndarray, turns: np.ndarray, span: int) -> None:
    gap, stride = span // 5, 2 * len(turns) // span
    near, far = turns[len(turns) // 5], turns[2 * len(turns) // 5]
    for k in range(gap // 2):
        at = k * stride
        for row in range(2 * k, len(turns), span):
            a = _pair(z, row)
            outer, outer_less = _butterfly(_pair(z, row + gap), _pair(z, row + 4 * gap))
            inner, inner_less = _butterfly(_pair(z, row + 2 * gap), _pair(z, row + 3 * gap))
            _put(z, row, (a[0] + outer[0] + inner[0], a[1] + outer[1] + inner[1]))
            first, fourth = _across(
                _plus(_plus(a, outer, near.real), inner, far.real),
                _plus(_times(outer_less, near.imag), inner_less, far.imag),
            )
            second, third = _across(
                _plus(_plus(a, outer, far.real), inner, near.real),
                _plus(_times(outer_less, far.imag), inner_less, -near.imag),
            )
            _put(z, row + gap, _turned(first, turns[at]))
            _put(z, row + 2 * gap, _turned(second, turns[2 * at]))
            _put(z, row + 3 * gap, _turned(third, turns[3 * at]))
            _put(z, row + 4 * gap, _turned(fourth, turns[4 * at]))


@inlined
def _split_in_three(z: np.ndarray, turns: np.ndarray, span: int) -> None:
    gap, stride, third = span // 3, 2 * len(turns) // span, turns[len(turns) // 3]
    for k in range(gap // 2):
        for row in range(2 * k, len(turns), span):
            a = _pair(z, row)
            both, less = _butterfly(_pair(z, row + gap), _pair(z, row + 2 * gap))
            first, second = _across(_plus(a, both, third.real), _times(less, third.imag))
            _put(z, row, (a[0] + both[0], a[1] + both[1]))
            _put(z, row + gap, _turned(first, turns[k * stride]))
            _put(z, row + 2 * gap, _turned(second, turns[2 * k * stride]))


@njit
def add_power(block: np.ndarray, planned: tuple[np.ndarray, np.ndarray], power: np.ndarray) -> None:
    """Add four times the squared spectrum of the top of `block`, which is used up, to `power`.

    Even and odd samples are transformed as one complex signal of half the length, then untangled.
    """
    turns, rows = planned
    half = len(turns) // 2
    _transform(block, turns, len(turns))
    for k in range(half // 2 + 1):
        a, b = _pair(block, rows[k]), _pair(block, rows[half - k])
        even, odd = (a[0] + b[0], a[1] - b[1]), (a[1] + b[1], b[0] - a[0])
        near, far = _butterfly(even, _turned(odd, turns[k]))
        # Both are read before either is written: in the middle they are the same row.
        rising = load(power, k) + near[0] * near[0] + near[1] * near[1]
        falling = load(power, half - k) + far[0] * far[0] + far[1] * far[1]
        store(power, k, rising)
        store(power, half - k, falling)


@inlined
def _pair(z: np.ndarray, row: int) -> Complex:
    return load(z, row), load(z, row + 1)


@inlined
def _put(z: np.ndarray, row: int, value: Complex) -> None:
    store(z, row, value[0])
    store(z, row + 1, value[1])


@inlined
def _butterfly(a: Complex, b: Complex) -> tuple[Complex, Complex]:
    return (a[0] + b[0], a[1] + b[1]), (a[0] - b[0], a[1] - b[1])


@inlined
def _across(a: Complex, b: Complex) -> tuple[Complex, Complex]:
    """Return a + ib and a - ib."""
    return (a[0] - b[1], a[1] + b[0]), (a[0] + b[1], a[1] - b[0])


@inlined
def _times(z: Complex, factor: float) -> Complex:
    return z[0] * factor, z[1] * factor


@inlined
def _plus(a: Complex, b: Complex, factor: float) -> Complex:
    return a[0] + b[0] * factor, a[1] + b[1] * factor


@inlined
def _turned(z: Complex, turn: complex) -> Complex:
    return z[0] * turn.real - z[1] * turn.imag, z[0] * turn.imag + z[1] * turn.real
