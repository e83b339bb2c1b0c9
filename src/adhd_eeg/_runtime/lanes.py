"""A Numba type for eight floats at once, so that a kernel solves eight problems side by side.

Numba vectorises a loop only where it can prove that safe, which it cannot for a recursive filter
or the butterflies of an FFT. LLVM maps this type to whatever vector registers the processor has.
Lanes never mix, so a result does not depend on its neighbours. Nothing here checks bounds.

Numba's cache watches only a kernel's own file: after a change here, touch those that import this.
"""

import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import njit, types
from numba.core.cgutils import get_or_insert_function
from numba.extending import intrinsic, models, overload, register_model

LANES = 8
_FLOATS = ir.VectorType(ir.DoubleType(), LANES)
_INTEGERS = ir.VectorType(ir.IntType(64), LANES)
_SHORTS = ir.VectorType(ir.IntType(32), LANES)  # AVX2 converts only these to and from floats
_SQUARE = np.arange(LANES, dtype=np.int64) * LANES  # where the first rows of a block begin
_MANTISSA_BITS = 52
_SQRT_HALF_BITS = int(np.sqrt(0.5).view(np.int64))
# log2((1 + s) / (1 - s)) / s as a series in s², highest term first. Ten reach double precision.
_LOG_SERIES = tuple(2 / np.log(2) / power for power in range(19, 0, -2))

compiled = njit(cache=True, nogil=True, error_model="numpy")
inlined = njit(forceinline=True, error_model="numpy")

Lanes = Any  # exists only inside compiled code
_intrinsic: Any = intrinsic  # its annotations count the typing context, which callers never pass


class _LanesType(types.Type):
    pass


_lanes = _LanesType("Lanes")


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _FLOATS)


def _instruction(returns: Any, emit: Callable[..., Any], *kinds: Any) -> tuple[Any, Any]:
    """Return what an intrinsic gives Numba. `emit` gets each array as a pointer to its data."""

    def generate(context: Any, builder: Any, _: Any, values: Any) -> Any:
        operands = [
            context.make_array(kind)(context, builder, value).data
            if isinstance(kind, types.Array)
            else value
            for kind, value in zip(kinds, values, strict=True)
        ]
        result = emit(builder, *operands)
        return context.get_dummy_value() if returns is types.none else result

    return returns(*kinds), generate


def _row(builder: Any, data: Any, row: Any) -> Any:
    first = builder.gep(data, [builder.mul(row, row.type(LANES))])
    return builder.bitcast(first, _FLOATS.as_pointer())


def _vector(builder: Any, scalars: list[Any]) -> Any:
    vector = _FLOATS(None)
    for lane, scalar in enumerate(scalars):
        vector = builder.insert_element(vector, scalar, ir.IntType(32)(lane))
    return vector


@_intrinsic
def load(_: Any, block: Any, row: Any) -> Any:
    """Return a row of `block`, contiguous floats of shape (n_rows, LANES)."""

    def emit(builder: Any, data: Any, row: Any) -> Any:
        return builder.load(_row(builder, data, row), align=8)

    return _instruction(_lanes, emit, block, types.int64)


@_intrinsic
def store(_: Any, block: Any, row: Any, value: Any) -> Any:
    """Write a row of `block`."""

    def emit(builder: Any, data: Any, row: Any, value: Any) -> None:
        builder.store(value, _row(builder, data, row), align=8)

    return _instruction(types.none, emit, block, types.int64, _lanes)


@_intrinsic
def gather(_: Any, signal: Any, offsets: Any, shift: Any) -> Any:
    """Return `signal[offsets[:LANES] + shift]`, from contiguous floats and 64-bit integers."""

    def emit(builder: Any, data: Any, offsets: Any, shift: Any) -> Any:
        shifted = builder.gep(data, [shift])
        places = [builder.load(builder.gep(offsets, [shift.type(lane)])) for lane in range(LANES)]
        return _vector(builder, [builder.load(builder.gep(shifted, [at])) for at in places])

    return _instruction(_lanes, emit, signal, offsets, types.int64)


@_intrinsic
def _transpose(_: Any, source: Any, reads: Any, at: Any, target: Any, writes: Any, to: Any) -> Any:
    """Copy a square of values, whose rows begin at `reads + at`, to columns at `writes + to`."""

    def vectors(builder: Any, data: Any, offsets: Any, shift: Any) -> list[Any]:
        places = [builder.load(builder.gep(offsets, [shift.type(lane)])) for lane in range(LANES)]
        shifted = builder.gep(data, [shift])
        return [builder.bitcast(builder.gep(shifted, [at]), _FLOATS.as_pointer()) for at in places]

    def emit(builder: Any, *values: Any) -> None:
        rows = [builder.load(place, align=8) for place in vectors(builder, *values[:3])]
        # Each round swaps one bit of the row's number with that of the lane's.
        for bit in (1 << place for place in range(LANES.bit_length() - 1)):
            for low in (row for row in range(LANES) if not row & bit):
                pair = rows[low], rows[low | bit]
                for side in (0, bit):
                    picks = [LANES * bool(k & bit) + (k & ~bit | side) for k in range(LANES)]
                    rows[low | side] = builder.shuffle_vector(*pair, _SHORTS(picks))
        for row, place in zip(rows, vectors(builder, *values[3:]), strict=True):
            builder.store(row, place, align=8)

    return _instruction(types.none, emit, source, reads, types.int64, target, writes, types.int64)


@inlined
def fill(block: np.ndarray, signal: np.ndarray, offsets: np.ndarray, shift: int) -> None:
    """Set each row `i` of `block` to `gather(signal, offsets, shift + i)`, but faster."""
    whole = len(block) - len(block) % LANES
    for i in range(0, whole, LANES):
        _transpose(signal, offsets, shift + i, block, _SQUARE, i * LANES)
    for i in range(whole, len(block)):
        store(block, i, gather(signal, offsets, shift + i))


@inlined
def drain(block: np.ndarray, signal: np.ndarray, offsets: np.ndarray, shift: int) -> None:
    """Copy `block` to where `fill` would have read it from."""
    whole = len(block) - len(block) % LANES
    for i in range(0, whole, LANES):
        _transpose(block, _SQUARE, i * LANES, signal, offsets, shift + i)
    for i in range(whole, len(block)):
        for lane in range(LANES):
            signal[offsets[lane] + shift + i] = block[i, lane]


@_intrinsic
def tally(_: Any, counts: Any, rows: Any) -> Any:
    """Add 1 to each lane's own row, rounded down, of `counts`, integers (n_rows, LANES)."""

    def emit(builder: Any, data: Any, rows: Any) -> None:
        cells = builder.mul(builder.fptosi(rows, _SHORTS), _SHORTS([LANES] * LANES))
        for lane in range(LANES):
            first = builder.extract_element(cells, _SHORTS.element(lane))
            cell = builder.gep(data, [builder.zext(first, _INTEGERS.element)])
            cell = builder.gep(cell, [_INTEGERS.element(lane)])
            count = builder.load(cell)
            builder.store(builder.add(count, count.type(1)), cell)

    return _instruction(types.none, emit, counts, _lanes)


def _widened(emit: Callable[..., Any], *given: Any) -> tuple[Any, Any]:
    """Like `_instruction`, where any operand may be one number for all lanes."""

    def on_vectors(builder: Any, *values: Any) -> Any:
        operands = (v if v.type == _FLOATS else _vector(builder, [v] * LANES) for v in values)
        return emit(builder, *operands)

    kinds = (kind if kind == _lanes else types.float64 for kind in given)
    return _instruction(_lanes, on_vectors, *kinds)


def _elementwise(emit: Callable[[Any, Any, Any], Any]) -> Any:
    @_intrinsic
    def operation(_: Any, left: Any, right: Any) -> Any:
        return _widened(emit, left, right)

    return operation


def _llvm(builder: Any, name: str, *operands: Any) -> Any:
    kind = ir.FunctionType(_FLOATS, [_FLOATS] * len(operands))
    function = get_or_insert_function(builder.module, kind, f"llvm.{name}.v{LANES}f64")
    return builder.call(function, operands)


def _define_operator(name: str, instruction: str) -> None:
    operation = _elementwise(
        lambda builder, a, b: getattr(builder, instruction)(a, b, flags=["contract"])
    )

    def choose(left: Any, right: Any) -> Any:
        def implementation(left: Any, right: Any) -> Any:
            return operation(left, right)

        return implementation if _lanes in (left, right) else None

    overload(getattr(operator, name))(choose)
    overload(getattr(operator, f"i{name}"))(choose)


_define_operator("add", "fadd")
_define_operator("sub", "fsub")
_define_operator("mul", "fmul")
_define_operator("truediv", "fdiv")
# Both give the second operand where either is NaN.
lower = _elementwise(lambda builder, a, b: builder.select(builder.fcmp_ordered("<", a, b), a, b))
higher = _elementwise(lambda builder, a, b: builder.select(builder.fcmp_ordered(">", a, b), a, b))
# Unlike `*`, this is rounded at once, and never fused with the sum that follows.
times = _elementwise(ir.IRBuilder.fmul)
copysign = _elementwise(lambda builder, a, b: _llvm(builder, "copysign", a, b))


@_intrinsic
def sqrt(_: Any, value: Any) -> Any:
    return _widened(lambda builder, x: _llvm(builder, "sqrt", x), value)


@_intrinsic
def if_less(_: Any, left: Any, right: Any, then: Any, otherwise: Any) -> Any:
    """Return `then` in the lanes where `left < right`, and `otherwise` in the rest."""

    def emit(builder: Any, a: Any, b: Any, x: Any, y: Any) -> Any:
        return builder.select(builder.fcmp_ordered("<", a, b), x, y)

    return _widened(emit, left, right, then, otherwise)


@_intrinsic
def lane_of(_: Any, value: Any, lane: Any) -> Any:
    """Return the number in one lane."""
    return _instruction(types.float64, ir.IRBuilder.extract_element, _lanes, types.int64)


@_intrinsic
def spread(_: Any, number: Any) -> Any:
    """Return one number in every lane."""
    return _instruction(_lanes, lambda builder, x: _vector(builder, [x] * LANES), types.float64)


@_intrinsic
def _split(_: Any, value: Any) -> Any:
    """Return (m, e) such that a positive, normal value is m * 2**e, with m from √½ to √2."""
    pair = types.UniTuple(_lanes, 2)

    def emit(builder: Any, value: Any) -> Any:
        bits, shift = builder.bitcast(value, _INTEGERS), _INTEGERS([_MANTISSA_BITS] * LANES)
        above = builder.sub(bits, _INTEGERS([_SQRT_HALF_BITS] * LANES))
        exponent, spare = builder.lshr(above, shift), _SHORTS([_MANTISSA_BITS - 32] * LANES)
        signed = builder.ashr(builder.shl(builder.trunc(exponent, _SHORTS), spare), spare)
        mantissa = builder.bitcast(builder.sub(bits, builder.shl(exponent, shift)), _FLOATS)
        both = builder.insert_value(ir.ArrayType(_FLOATS, 2)(None), mantissa, 0)
        return builder.insert_value(both, builder.sitofp(signed, _FLOATS), 1)

    return _instruction(pair, emit, _lanes)


@njit(forceinline=True)
def log2(value: Lanes) -> Lanes:
    """Return the base-2 logarithm of positive, normal values."""
    mantissa, exponent = _split(value)
    ratio = (mantissa - 1.0) / (mantissa + 1.0)
    square, series = ratio * ratio, spread(0.0)
    for coefficient in _LOG_SERIES:
        series = series * square + coefficient
    return exponent + series * ratio


@njit(forceinline=True)
def highest(value: Lanes) -> float:
    """Return the highest of the lanes."""
    top = lane_of(value, 0)
    for lane in range(1, LANES):
        top = max(top, lane_of(value, lane))
    return top


@njit
def empty_block(n_rows: int) -> np.ndarray:
    """Return shape (n_rows, LANES), with each row on one line of the processor's cache."""
    memory = np.empty((n_rows + 1) * LANES)
    first = -np.int64(memory.ctypes.data // 8) % LANES
    return memory[first : first + n_rows * LANES].reshape(n_rows, LANES)
