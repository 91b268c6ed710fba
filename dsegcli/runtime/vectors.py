"""A 16-lane vector for kernels, as an explicit LLVM vector.

LLVM splits it into whatever registers the CPU has. `+ - * /` work on floats, lane by lane.
Operations across lanes return their result in every lane, so it stays in the vector registers.
"""

import math
import operator
import sys
from collections.abc import Callable, Iterable, Sequence

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic, models, overload, register_model
from numpy.typing import DTypeLike

from dsegcli.runtime.intrinsics import Context, Signature, Type, Typed, declare

LANES = 16
_STEPS = (1, 2, 4, 8)
_CACHE_LINE = 64
_INT32, _BYTES = ir.IntType(32), ir.IntType(8).as_pointer()


def padded(count: int) -> int:
    """Round up to whole vectors."""
    return -(-count // LANES) * LANES


def aligned_rows(rows: int, width: int, dtype: DTypeLike, fill: float = 0.0) -> np.ndarray:
    """Return a (rows, width) array that starts on a cache line."""
    size = rows * width * np.dtype(dtype).itemsize
    raw = np.empty(size + _CACHE_LINE, np.uint8)
    skip = -raw.ctypes.data % _CACHE_LINE
    array = raw[skip : skip + size].view(dtype).reshape(rows, width)
    array.fill(fill)
    return array


class Vector(types.Type):
    """The Numba type of LANES floats or integers."""

    def __init__(self, dtype: Type) -> None:
        self.dtype = dtype
        super().__init__(f"Vector({dtype})")


@register_model(Vector)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Context, vector: Vector) -> None:
        element = manager.lookup(vector.dtype).get_value_type()
        super().__init__(manager, vector, ir.VectorType(element, LANES))


def _constant(kind: ir.VectorType, value: float) -> ir.Value:
    return ir.Constant(kind, [value] * LANES)


def _shuffle(
    builder: ir.IRBuilder, first: ir.Value, second: ir.Value, lanes: Iterable[int]
) -> ir.Value:
    mask = ir.Constant(ir.VectorType(_INT32, LANES), list(lanes))
    return builder.shuffle_vector(first, second, mask)


def _bit_layout(vector: ir.Value) -> tuple[ir.VectorType, int, int]:
    """Return the integer vector type of the same size, the mantissa bits and the exponent bias."""
    width, bits, bias = (32, 23, 127) if vector.type.element == ir.FloatType() else (64, 52, 1023)
    return ir.VectorType(ir.IntType(width), LANES), bits, bias


def _address(
    context: Context, builder: ir.IRBuilder, signature: Signature, args: Sequence[ir.Value]
) -> ir.Value:
    """Point to the vector at array[row, column], given as the first three arguments."""
    kind = signature.args[0]
    array = context.make_array(kind)(context, builder, args[0])
    if kind.layout != "C":
        raise TypeError("vectors are loaded from contiguous rows")
    row, column = (context.cast(builder, args[i], signature.args[i], types.intp) for i in (1, 2))
    width = builder.extract_value(array.shape, 1)
    pointer = builder.gep(array.data, [builder.add(builder.mul(row, width), column)])
    return builder.bitcast(pointer, context.get_value_type(Vector(kind.dtype)).as_pointer())


@intrinsic
def load(_: Context, array: Type, row: Type, column: Type) -> Typed:
    """Return array[row, column : column + LANES]."""

    def generate(
        context: Context, builder: ir.IRBuilder, signature: Signature, args: Sequence[ir.Value]
    ) -> ir.Value:
        return builder.load(_address(context, builder, signature, args), align=4)

    return Vector(array.dtype)(array, row, column), generate


@intrinsic
def store(_: Context, array: Type, row: Type, column: Type, vector: Type) -> Typed:
    """Overwrite array[row, column : column + LANES]."""

    def generate(
        context: Context, builder: ir.IRBuilder, signature: Signature, args: Sequence[ir.Value]
    ) -> None:
        builder.store(args[3], _address(context, builder, signature, args), align=4)

    return types.void(array, row, column, Vector(array.dtype)), generate


@intrinsic
def prefetch(_: Context, array: Type, index: Type) -> Typed:
    """Start fetching the cache line of array.flat[index]."""

    def generate(
        context: Context, builder: ir.IRBuilder, signature: Signature, args: Sequence[ir.Value]
    ) -> None:
        data = context.make_array(array)(context, builder, args[0]).data
        line = builder.bitcast(builder.gep(data, [args[1]]), _BYTES)
        kind = ir.FunctionType(ir.VoidType(), [_BYTES, _INT32, _INT32, _INT32])
        function = declare(builder, kind, "llvm.prefetch.p0")
        builder.call(function, [line, _INT32(0), _INT32(3), _INT32(1)])

    return types.void(array, types.intp), generate


@intrinsic
def load_word(_: Context, data: Type, at: Type) -> Typed:
    """Return the eight bytes from data[at] as a little-endian int64."""

    def generate(
        context: Context, builder: ir.IRBuilder, signature: Signature, args: Sequence[ir.Value]
    ) -> ir.Value:
        start = builder.gep(context.make_array(data)(context, builder, args[0]).data, [args[1]])
        word = builder.load(builder.bitcast(start, ir.IntType(64).as_pointer()), align=1)
        return word if sys.byteorder == "little" else builder.bswap(word)

    return types.int64(data, types.intp), generate


@intrinsic
def trailing_zeros(_: Context, whole: Type) -> Typed:
    """Return the place of the lowest set bit of an integer that is not zero."""

    def generate(
        context: Context, builder: ir.IRBuilder, signature: Signature, args: Sequence[ir.Value]
    ) -> ir.Value:
        return builder.cttz(args[0], ir.Constant(ir.IntType(1), 0))

    return whole(whole), generate


@intrinsic
def splat(_: Context, like: Type, value: Type) -> Typed:
    """Return `value` in every lane, in the precision of the array or vector `like`."""

    def generate(
        context: Context, builder: ir.IRBuilder, signature: Signature, args: Sequence[ir.Value]
    ) -> ir.Value:
        scalar = context.cast(builder, args[1], value, like.dtype)
        empty = ir.Constant(ir.VectorType(scalar.type, LANES), ir.Undefined)
        single = builder.insert_element(empty, scalar, _INT32(0))
        return _shuffle(builder, single, single, [0] * LANES)

    return Vector(like.dtype)(like, value), generate


@intrinsic
def scalar(_: Context, vector: Type) -> Typed:
    """Return the first lane."""

    def generate(
        context: Context, builder: ir.IRBuilder, signature: Signature, args: Sequence[ir.Value]
    ) -> ir.Value:
        return builder.extract_element(args[0], _INT32(0))

    return vector.dtype(vector), generate


@intrinsic
def first_equal(_: Context, left: Type, right: Type) -> Typed:
    """Return the first lane in which two vectors agree, or LANES."""

    def generate(
        context: Context, builder: ir.IRBuilder, signature: Signature, args: Sequence[ir.Value]
    ) -> ir.Value:
        mask = builder.bitcast(builder.fcmp_ordered("==", *args), ir.IntType(LANES))
        return builder.zext(
            builder.cttz(mask, ir.IntType(1)(0)), context.get_value_type(types.intp)
        )

    return types.intp(left, right), generate


def _unary(emit: Callable[[ir.IRBuilder, ir.Value], ir.Value]) -> Callable[..., Vector]:
    """Turn an emitter of LLVM instructions into a kernel function of one vector."""

    def typer(_: Context, vector: Type) -> Typed:
        return vector(vector), lambda context, builder, signature, args: emit(builder, *args)

    return intrinsic(typer)


def _binary(emit: Callable[[ir.IRBuilder, ir.Value, ir.Value], ir.Value]) -> Callable[..., Vector]:
    """Turn an emitter of LLVM instructions into a kernel function of two vectors."""

    def typer(_: Context, left: Type, right: Type) -> Typed:
        return left(left, left), lambda context, builder, signature, args: emit(builder, *args)

    return intrinsic(typer)


def _define_operator(symbols: Iterable[Callable[..., object]], instruction: str) -> None:
    apply = _binary(lambda builder, a, b: getattr(builder, instruction)(a, b, flags=["contract"]))

    def choose(left: Vector, right: Vector) -> Callable[..., Vector] | None:
        def implementation(left: Vector, right: Vector) -> Vector:
            return apply(left, right)

        return implementation if isinstance(left, Vector) and left == right else None

    for symbol in symbols:
        overload(symbol, jit_options={"forceinline": True})(choose)


_define_operator((operator.add, operator.iadd), "fadd")
_define_operator((operator.sub, operator.isub), "fsub")
_define_operator((operator.mul, operator.imul), "fmul")
_define_operator((operator.truediv,), "fdiv")


def _less(builder: ir.IRBuilder, left: ir.Value, right: ir.Value) -> ir.Value:
    whole = isinstance(left.type.element, ir.IntType)
    return (builder.icmp_signed if whole else builder.fcmp_ordered)("<", left, right)


def _larger(builder: ir.IRBuilder, left: ir.Value, right: ir.Value) -> ir.Value:
    return builder.select(_less(builder, right, left), left, right)


def _smaller(builder: ir.IRBuilder, left: ir.Value, right: ir.Value) -> ir.Value:
    return builder.select(_less(builder, left, right), left, right)


maximum, minimum = _binary(_larger), _binary(_smaller)
union = _binary(lambda builder, left, right: builder.or_(left, right))


@intrinsic
def where_less(_: Context, left: Type, right: Type, then: Type, otherwise: Type) -> Typed:
    """Return `then` in the lanes where left < right, and `otherwise` in the rest."""

    def generate(
        context: Context, builder: ir.IRBuilder, signature: Signature, args: Sequence[ir.Value]
    ) -> ir.Value:
        return builder.select(_less(builder, args[0], args[1]), args[2], args[3])

    return then(left, left, then, then), generate


@intrinsic
def gather(_: Context, array: Type, indices: Type) -> Typed:
    """Return array[indices] for a contiguous array."""

    def generate(
        context: Context, builder: ir.IRBuilder, signature: Signature, args: Sequence[ir.Value]
    ) -> ir.Value:
        data = context.make_array(array)(context, builder, args[0]).data
        result = ir.Constant(context.get_value_type(signature.return_type), ir.Undefined)
        for lane in map(_INT32, range(LANES)):
            index = builder.zext(
                builder.extract_element(args[1], lane), context.get_value_type(types.intp)
            )
            result = builder.insert_element(result, builder.load(builder.gep(data, [index])), lane)
        return result

    return Vector(array.dtype)(array, indices), generate


def _across_lanes(
    combine: Callable[[ir.IRBuilder, ir.Value, ir.Value], ir.Value],
) -> Callable[..., Vector]:
    def emit(builder: ir.IRBuilder, vector: ir.Value) -> ir.Value:
        for step in _STEPS:
            partner = _shuffle(builder, vector, vector, (lane ^ step for lane in range(LANES)))
            vector = combine(builder, vector, partner)
        return vector

    return _unary(emit)


sum_lanes = _across_lanes(lambda builder, left, right: builder.fadd(left, right))
max_lanes, min_lanes = _across_lanes(_larger), _across_lanes(_smaller)


@_unary
def prefix_sums(builder: ir.IRBuilder, vector: ir.Value) -> ir.Value:
    """Lane i becomes the sum of lanes 0..i."""
    zero = _constant(vector.type, 0.0)
    for step in _STEPS:
        shifted = _shuffle(builder, zero, vector, range(LANES - step, 2 * LANES - step))
        vector = builder.fadd(vector, shifted)
    return vector


@_unary
def suffix_sums(builder: ir.IRBuilder, vector: ir.Value) -> ir.Value:
    """Lane i becomes the sum of lanes i..LANES-1."""
    zero = _constant(vector.type, 0.0)
    for step in _STEPS:
        vector = builder.fadd(vector, _shuffle(builder, vector, zero, range(step, LANES + step)))
    return vector


@_unary
def first_lane(builder: ir.IRBuilder, vector: ir.Value) -> ir.Value:
    return _shuffle(builder, vector, vector, [0] * LANES)


@_unary
def last_lane(builder: ir.IRBuilder, vector: ir.Value) -> ir.Value:
    return _shuffle(builder, vector, vector, [LANES - 1] * LANES)


@_unary
def mantissa(builder: ir.IRBuilder, vector: ir.Value) -> ir.Value:
    """The m in [1, 2) of a positive normal number m * 2^e."""
    integers, bits, bias = _bit_layout(vector)
    low = builder.and_(builder.bitcast(vector, integers), _constant(integers, (1 << bits) - 1))
    return builder.bitcast(builder.or_(low, _constant(integers, bias << bits)), vector.type)


@_unary
def exponent(builder: ir.IRBuilder, vector: ir.Value) -> ir.Value:
    """The e of a positive normal number m * 2^e."""
    integers, bits, bias = _bit_layout(vector)
    high = builder.lshr(builder.bitcast(vector, integers), _constant(integers, bits))
    return builder.sitofp(builder.sub(high, _constant(integers, bias)), vector.type)


@_unary
def power_of_two(builder: ir.IRBuilder, vector: ir.Value) -> ir.Value:
    """2^e for whole e <= 0, and zero well above the subnormal numbers, which are slow."""
    integers, bits, bias = _bit_layout(vector)
    biased = builder.add(builder.fptosi(vector, integers), _constant(integers, bias))
    power = builder.bitcast(builder.shl(biased, _constant(integers, bits)), vector.type)
    in_range = builder.fcmp_ordered(">=", vector, _constant(vector.type, 17.0 - bias))
    return builder.select(in_range, power, _constant(vector.type, 0.0))


@_unary
def nearest_whole(builder: ir.IRBuilder, vector: ir.Value) -> ir.Value:
    name = f"llvm.rint.v{LANES}{vector.type.element.intrinsic_name}"
    kind = ir.FunctionType(vector.type, [vector.type])
    return builder.call(declare(builder, kind, name), [vector])


@_unary
def small_exp2(builder: ir.IRBuilder, vector: ir.Value) -> ir.Value:
    """2^x for |x| <= 1/2, by as much of its Taylor series as the precision can show."""
    terms = 8 if vector.type.element == ir.FloatType() else 14
    series = [math.log(2) ** k / math.factorial(k) for k in range(terms)]
    result = _constant(vector.type, series.pop())
    for coefficient in reversed(series):
        result = builder.fmul(result, vector, flags=["contract"])
        result = builder.fadd(result, _constant(vector.type, coefficient), flags=["contract"])
    return result


@_binary
def shift_up(builder: ir.IRBuilder, below: ir.Value, vector: ir.Value) -> ir.Value:
    """Lane i becomes lane i - 1; the first takes the last lane of `below`."""
    return _shuffle(builder, below, vector, range(LANES - 1, 2 * LANES - 1))
