"""Vectors for kernels, as explicit LLVM vectors of LANES lanes or of a row's `Width`.

LLVM splits them into whatever registers the CPU has. Arithmetic works lane by lane, and integers
wrap round. Operations across lanes return their result in every lane.

Shuffles stay within groups of four lanes where they can: on AVX2, any other costs up to four
times as much. So does a division, which is why `reciprocal` makes only one.
"""

import math
import operator
from collections.abc import Callable, Iterable, Sequence

from llvmlite import ir
from numba import types
from numba.extending import intrinsic, models, overload, register_model

from dsegcli.runtime.intrinsics import Context, Signature, Type, Typed, declare
from dsegcli.runtime.rows import CACHE_LINE, LANES

_INT32 = ir.IntType(32)
_Combine = Callable[[ir.IRBuilder, ir.Value, ir.Value], ir.Value]


class Vector(types.Type):
    """The Numba type of some floats or integers."""

    def __init__(self, dtype: Type, lanes: int = LANES) -> None:
        self.dtype, self.lanes = dtype, lanes
        super().__init__(f"Vector({dtype}, {lanes})")


@register_model(Vector)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Context, vector: Vector) -> None:
        element = manager.lookup(vector.dtype).get_value_type()
        super().__init__(manager, vector, ir.VectorType(element, vector.lanes))


def _lanes(width: Type) -> int:
    return len(width) if isinstance(width, types.BaseTuple) else LANES


def _constant(kind: ir.VectorType, value: float) -> ir.Value:
    return ir.Constant(kind, [value] * kind.count)


def _shuffle(
    builder: ir.IRBuilder, first: ir.Value, second: ir.Value, lanes: Iterable[int]
) -> ir.Value:
    mask = list(lanes)
    return builder.shuffle_vector(first, second, ir.VectorType(_INT32, len(mask))(mask))


def _broadcast(builder: ir.IRBuilder, value: ir.Value, lanes: int) -> ir.Value:
    empty = ir.Constant(ir.VectorType(value.type, lanes), ir.Undefined)
    single = builder.insert_element(empty, value, _INT32(0))
    return _shuffle(builder, single, single, [0] * lanes)


def _bit_layout(vector: ir.Value) -> tuple[ir.VectorType, int, int]:
    """Return the integer vector type of the same size, the mantissa bits and the exponent bias."""
    width, bits, bias = (32, 23, 127) if vector.type.element == ir.FloatType() else (64, 52, 1023)
    return ir.VectorType(ir.IntType(width), vector.type.count), bits, bias


def _check_within(
    context: Context, builder: ir.IRBuilder, first: ir.Value, count: int, items: ir.Value
) -> None:
    """Under NUMBA_BOUNDSCHECK, hold so many items to their array, as Numba holds an index."""
    if context.enable_boundscheck:
        last = builder.add(first, first.type(count - 1))
        outside = (builder.icmp_unsigned(">=", each, items) for each in (first, last))
        with builder.if_then(builder.or_(*outside)):
            context.call_conv.return_user_exc(builder, IndexError, ("a vector is out of bounds",))


def _address(
    context: Context,
    builder: ir.IRBuilder,
    signature: Signature,
    args: Sequence[ir.Value],
    vector: Vector,
) -> ir.Value:
    """Point to the vector at array[row, column], given as the first three arguments."""
    kind = signature.args[0]
    array = context.make_array(kind)(context, builder, args[0])
    if kind.layout != "C":
        raise TypeError("vectors are loaded from contiguous rows")
    row, column = (context.cast(builder, args[i], signature.args[i], types.intp) for i in (1, 2))
    first = builder.add(builder.mul(row, builder.extract_value(array.shape, 1)), column)
    _check_within(context, builder, first, vector.lanes, array.nitems)
    pointer = builder.gep(array.data, [first])
    return builder.bitcast(pointer, context.get_value_type(vector).as_pointer())


def _emit_load(
    context: Context, builder: ir.IRBuilder, signature: Signature, args: Sequence[ir.Value]
) -> ir.Value:
    return builder.load(_address(context, builder, signature, args, signature.return_type), align=4)


def _emit_splat(
    context: Context, builder: ir.IRBuilder, signature: Signature, args: Sequence[ir.Value]
) -> ir.Value:
    vector = signature.return_type
    value = context.cast(builder, args[1], signature.args[1], vector.dtype)
    return _broadcast(builder, value, vector.lanes)


@intrinsic
def load(_: Context, array: Type, row: Type, column: Type) -> Typed:
    """Return array[row, column : column + LANES]."""
    return Vector(array.dtype)(array, row, column), _emit_load


@intrinsic
def load_row(_: Context, array: Type, row: Type, column: Type, width: Type) -> Typed:
    """Likewise, with the lanes of that `Width`."""
    return Vector(array.dtype, _lanes(width))(array, row, column, width), _emit_load


@intrinsic
def splat(_: Context, like: Type, value: Type) -> Typed:
    """Return `value` in every lane, in the precision of the array or vector `like`."""
    return Vector(like.dtype, getattr(like, "lanes", LANES))(like, value), _emit_splat


@intrinsic
def splat_row(_: Context, like: Type, value: Type, width: Type) -> Typed:
    """Likewise, with the lanes of that `Width`."""
    return Vector(like.dtype, _lanes(width))(like, value, width), _emit_splat


@intrinsic
def lanes_of(_: Context, width: Type) -> Typed:
    """Return the lanes of each vector of a `Width`."""
    return types.intp(width), lambda context, *_: context.get_constant(types.intp, _lanes(width))


@intrinsic
def columns_of(_: Context, width: Type) -> Typed:
    """Return the columns of a `Width`."""

    def generate(
        context: Context, builder: ir.IRBuilder, signature: Signature, args: Sequence[ir.Value]
    ) -> ir.Value:
        single = isinstance(width, types.BaseTuple)
        return context.get_constant(types.intp, len(width)) if single else args[0]

    return types.intp(width), generate


@intrinsic
def items_per_line(_: Context, array: Type) -> Typed:
    """Return how many of an array's items fill a cache line, as a constant."""
    items = 8 * CACHE_LINE // array.dtype.bitwidth
    return types.intp(array), lambda context, *_: context.get_constant(types.intp, items)


@intrinsic
def store(_: Context, array: Type, row: Type, column: Type, vector: Type) -> Typed:
    """Overwrite array[row], from `column` on."""
    stored = Vector(array.dtype, vector.lanes)

    def generate(
        context: Context, builder: ir.IRBuilder, signature: Signature, args: Sequence[ir.Value]
    ) -> None:
        builder.store(args[3], _address(context, builder, signature, args, stored), align=4)

    return types.void(array, row, column, stored), generate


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
    """Return the first lane in which two vectors agree, or the number of lanes."""

    def generate(
        context: Context, builder: ir.IRBuilder, signature: Signature, args: Sequence[ir.Value]
    ) -> ir.Value:
        mask = builder.bitcast(builder.fcmp_ordered("==", *args), ir.IntType(left.lanes))
        first = builder.cttz(mask, ir.IntType(1)(0))
        return builder.zext(first, context.get_value_type(types.intp))

    return types.intp(left, right), generate


@intrinsic
def lanes_less(_: Context, left: Type, right: Type) -> Typed:
    """Return an integer with a bit for each lane in which left < right."""

    def generate(
        context: Context, builder: ir.IRBuilder, signature: Signature, args: Sequence[ir.Value]
    ) -> ir.Value:
        mask = builder.bitcast(_less(builder, *args), ir.IntType(left.lanes))
        return builder.zext(mask, ir.IntType(64))

    return types.int64(left, left), generate


def _unary(emit: Callable[[ir.IRBuilder, ir.Value], ir.Value]) -> Callable[..., Vector]:
    """Turn an emitter of LLVM instructions into a kernel function of one vector."""

    def typer(_: Context, vector: Type) -> Typed:
        return vector(vector), lambda context, builder, signature, args: emit(builder, *args)

    return intrinsic(typer)


def _binary(emit: _Combine) -> Callable[..., Vector]:
    """Turn an emitter of LLVM instructions into a kernel function of two vectors."""

    def typer(_: Context, left: Type, right: Type) -> Typed:
        return left(left, left), lambda context, builder, signature, args: emit(builder, *args)

    return intrinsic(typer)


def _is_whole(vector: ir.Value) -> bool:
    return isinstance(vector.type.element, ir.IntType)


def _define_operator(symbols: Iterable[Callable[..., object]], real: str, whole: str) -> None:
    """Give an operator its instruction for floats, and for integers."""

    def emit(builder: ir.IRBuilder, left: ir.Value, right: ir.Value) -> ir.Value:
        if _is_whole(left):
            return getattr(builder, whole)(left, right)
        return getattr(builder, real)(left, right, flags=["contract"])

    apply = _binary(emit)

    def choose(left: Vector, right: Vector) -> Callable[..., Vector] | None:
        def implementation(left: Vector, right: Vector) -> Vector:
            return apply(left, right)

        return implementation if isinstance(left, Vector) and left == right else None

    for symbol in symbols:
        overload(symbol, jit_options={"forceinline": True})(choose)


_define_operator((operator.add, operator.iadd), "fadd", "add")
_define_operator((operator.sub, operator.isub), "fsub", "sub")
_define_operator((operator.mul, operator.imul), "fmul", "mul")
_define_operator((operator.truediv,), "fdiv", "sdiv")


def _less(builder: ir.IRBuilder, left: ir.Value, right: ir.Value) -> ir.Value:
    return (builder.icmp_signed if _is_whole(left) else builder.fcmp_ordered)("<", left, right)


def _larger(builder: ir.IRBuilder, left: ir.Value, right: ir.Value) -> ir.Value:
    return builder.select(_less(builder, right, left), left, right)


def _smaller(builder: ir.IRBuilder, left: ir.Value, right: ir.Value) -> ir.Value:
    return builder.select(_less(builder, left, right), left, right)


maximum, minimum = _binary(_larger), _binary(_smaller)
union = _binary(lambda builder, left, right: builder.or_(left, right))
intersection = _binary(lambda builder, left, right: builder.and_(left, right))
halved = _unary(lambda builder, vector: builder.lshr(vector, _constant(vector.type, 1)))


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
        held = context.make_array(array)(context, builder, args[0])
        result = ir.Constant(context.get_value_type(signature.return_type), ir.Undefined)
        for lane in map(_INT32, range(indices.lanes)):
            index = builder.zext(
                builder.extract_element(args[1], lane), context.get_value_type(types.intp)
            )
            _check_within(context, builder, index, 1, held.nitems)
            item = builder.load(builder.gep(held.data, [index]))
            result = builder.insert_element(result, item, lane)
        return result

    return Vector(array.dtype, indices.lanes)(array, indices), generate


def _to_int32(instruction: str) -> Callable[..., Vector]:
    def typer(_: Context, vector: Type) -> Typed:
        def generate(
            context: Context, builder: ir.IRBuilder, signature: Signature, args: Sequence[ir.Value]
        ) -> ir.Value:
            return getattr(builder, instruction)(args[0], ir.VectorType(_INT32, vector.lanes))

        return Vector(types.int32, vector.lanes)(vector), generate

    return intrinsic(typer)


truncated = _to_int32("fptosi")
"""Floats as int32."""

widened = _to_int32("sext")
"""Signed integers as int32."""


def _across_lanes(combine: _Combine) -> Callable[..., Vector]:
    def emit(builder: ir.IRBuilder, vector: ir.Value) -> ir.Value:
        lanes = vector.type.count
        while (count := vector.type.count) > 4:
            halves = (range(count // 2), range(count // 2, count))
            vector = combine(builder, *(_shuffle(builder, vector, vector, h) for h in halves))
        for partners in ((2, 3, 0, 1), (1, 0, 3, 2)):
            vector = combine(builder, vector, _shuffle(builder, vector, vector, partners))
        return _shuffle(builder, vector, vector, [0] * lanes)

    return _unary(emit)


def _sum(builder: ir.IRBuilder, left: ir.Value, right: ir.Value) -> ir.Value:
    return (builder.add if _is_whole(left) else builder.fadd)(left, right)


sum_lanes = _across_lanes(_sum)
max_lanes, min_lanes = _across_lanes(_larger), _across_lanes(_smaller)


def _running_sums(backwards: bool) -> Callable[..., Vector]:
    """Sum within groups of four, and then add each block's total to the next (Sklansky's scan)."""

    def emit(builder: ir.IRBuilder, vector: ir.Value) -> ir.Value:
        lanes = vector.type.count
        mirror = (lanes - 1) * backwards
        for step in (1 << k for k in range(lanes.bit_length() - 1)):
            if step < 4:
                taken = [i - step if i % 4 >= step else None for i in range(lanes)]
            else:
                taken = [i - i % step - 1 if i & step else None for i in range(lanes)]
            sources = (taken[i ^ mirror] for i in range(lanes))
            mask = (lanes + i if j is None else j ^ mirror for i, j in enumerate(sources))
            # LLVM drops the addition of a whole register of -0.0, and shifts +0.0 in for free.
            zero = _constant(vector.type, 0.0 if step <= 4 else -0.0)
            vector = builder.fadd(vector, _shuffle(builder, vector, zero, mask))
        return vector

    return _unary(emit)


prefix_sums = _running_sums(backwards=False)
"""Lane i becomes the sum of lanes 0..i."""

suffix_sums = _running_sums(backwards=True)
"""Lane i becomes the sum of the lanes from i on."""


@_unary
def first_lane(builder: ir.IRBuilder, vector: ir.Value) -> ir.Value:
    return _shuffle(builder, vector, vector, [0] * vector.type.count)


@_unary
def last_lane(builder: ir.IRBuilder, vector: ir.Value) -> ir.Value:
    return _shuffle(builder, vector, vector, [vector.type.count - 1] * vector.type.count)


@_unary
def reciprocal(builder: ir.IRBuilder, vector: ir.Value) -> ir.Value:
    """1 / x, for a vector that has x in every lane."""
    first = builder.extract_element(vector, _INT32(0))
    return _broadcast(builder, builder.fdiv(first.type(1.0), first), vector.type.count)


@_unary
def largest_power(builder: ir.IRBuilder, vector: ir.Value) -> ir.Value:
    """A power of two that can be multiplied by a mantissa, and a little more, without overflow."""
    return _constant(vector.type, 2.0 ** (_bit_layout(vector)[2] - 2))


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
    name = f"llvm.rint.v{vector.type.count}{vector.type.element.intrinsic_name}"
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
    lanes = vector.type.count
    return _shuffle(builder, below, vector, range(lanes - 1, 2 * lanes - 1))
