"""`scipy.signal.sosfiltfilt` of eight rows at once, with the filter's state in registers.

It rounds as scipy does, step for step, because the LASSO's choice among equal columns of features
follows their last bits.
"""

from typing import Any

import numpy as np

from adhd_eeg._runtime.lanes import (
    LANES,
    Lanes,
    compiled,
    drain,
    empty_block,
    fill,
    gather,
    inlined,
    load,
    store,
    times,
)

_GROUP = 4
_TILE = 256  # samples that are copied in or out while they are still in the processor's cache


@compiled
def forwards_and_backwards(
    sections: np.ndarray, steady: np.ndarray, signal: np.ndarray, padding: int, out: np.ndarray
) -> None:
    """Filter each row of `signal`, shape (n_rows, n_samples), after odd padding at both ends.

    Args:
        sections: Second-order sections, shape (n_sections, 6).
        steady: Their state after a unit step, shape (n_sections, 2).
    """
    n_rows, n = signal.shape
    # Each row is b0, b1, b2, -a1, -a2 and the state. Spare rows pass the signal on unchanged.
    table = np.zeros((-(-len(sections) // _GROUP) * _GROUP, 7))
    for row in range(len(table)):
        table[row, 0] = 1.0
    for row in range(len(sections)):
        for column in range(3):
            table[row, column] = sections[row, column]
        table[row, 3], table[row, 4] = -sections[row, 4], -sections[row, 5]
        table[row, 5], table[row, 6] = steady[row, 0], steady[row, 1]
    flat, target, starts = signal.ravel(), out.ravel(), np.empty(LANES, dtype=np.int64)
    block, state = empty_block(n + 2 * padding), empty_block(2 * len(table))
    for first in range(0, n_rows, LANES):
        for lane in range(LANES):  # spare lanes repeat the last row
            starts[lane] = min(first + lane, n_rows - 1) * n
        head, tail = 2.0 * gather(flat, starts, 0), 2.0 * gather(flat, starts, n - 1)
        for i in range(1, padding + 1):
            store(block, padding - i, head - gather(flat, starts, i))
            store(block, padding + n - 1 + i, tail - gather(flat, starts, n - 1 - i))

        _settle(table, state, head - gather(flat, starts, padding))
        _run(table, state, block, 0, padding, 1)
        for tile in range(0, n, _TILE):
            size = min(_TILE, n - tile)
            fill(block[padding + tile : padding + tile + size], flat, starts, tile)
            _run(table, state, block, padding + tile, size, 1)
        _run(table, state, block, padding + n, padding, 1)

        _settle(table, state, load(block, len(block) - 1))
        _run(table, state, block, len(block) - 1, padding, -1)
        for end in range(n, 0, -_TILE):
            size = min(_TILE, end)
            _run(table, state, block, padding + end - 1, size, -1)
            drain(block[padding + end - size : padding + end], target, starts, end - size)


@inlined
def _settle(table: np.ndarray, state: np.ndarray, level: Lanes) -> None:
    for row in range(len(table)):
        store(state, 2 * row, times(table[row, 5], level))
        store(state, 2 * row + 1, times(table[row, 6], level))


@compiled
def _run(
    table: np.ndarray, state: np.ndarray, block: np.ndarray, start: int, count: int, step: int
) -> None:
    """Pass `count` rows of `block` through every section, four sections at a time."""
    for group in range(0, len(table), _GROUP):
        # After its first section, a Butterworth pass band's numerators need no rounding.
        exact = True
        for row in range(group + 1, group + _GROUP):
            for column in range(3):
                exact &= abs(table[row, column]) in (0.0, 1.0, 2.0)
        if exact:
            _run_four(table, state, group, block, start, count, step, _quick_step)
        else:
            _run_four(table, state, group, block, start, count, step, _step)


@inlined
def _run_four(
    table: np.ndarray,
    state: np.ndarray,
    group: int,
    block: np.ndarray,
    start: int,
    count: int,
    step: int,
    later_step: Any,
) -> None:
    a, a0, a1 = _unpack(table, state, group)
    b, b0, b1 = _unpack(table, state, group + 1)
    c, c0, c1 = _unpack(table, state, group + 2)
    d, d0, d1 = _unpack(table, state, group + 3)
    for i in range(count):
        y, a0, a1 = _step(a, load(block, start + i * step), a0, a1)
        y, b0, b1 = later_step(b, y, b0, b1)
        y, c0, c1 = later_step(c, y, c0, c1)
        y, d0, d1 = later_step(d, y, d0, d1)
        store(block, start + i * step, y)
    for row, value in enumerate((a0, a1, b0, b1, c0, c1, d0, d1)):
        store(state, 2 * group + row, value)


@inlined
def _unpack(table: np.ndarray, state: np.ndarray, row: int) -> tuple[Any, Lanes, Lanes]:
    k = table[row, 0], table[row, 1], table[row, 2], table[row, 3], table[row, 4]
    return k, load(state, 2 * row), load(state, 2 * row + 1)


@inlined
def _step(k: tuple[float, ...], x: Lanes, z0: Lanes, z1: Lanes) -> tuple[Lanes, Lanes, Lanes]:
    y = times(k[0], x) + z0
    return y, times(k[1], x) + times(k[3], y) + z1, times(k[2], x) + times(k[4], y)


@inlined
def _quick_step(k: tuple[float, ...], x: Lanes, z0: Lanes, z1: Lanes) -> tuple[Lanes, Lanes, Lanes]:
    """`_step`, where the products with `x` are exact and so may be fused with their sums."""
    y = k[0] * x + z0
    return y, k[1] * x + times(k[3], y) + z1, k[2] * x + times(k[4], y)
