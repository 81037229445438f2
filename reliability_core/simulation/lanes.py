"""Eight numbers at a time, as a numba type with the usual operators.

LLVM's own vectoriser gives up on loops as short as a row of zones, so kernels spell their vectors out. LLVM narrows
them to what the processor has, and every operation is plain IEEE arithmetic in a fixed order, so the bits never differ.
Arrays read this way are C-ordered and padded to a multiple of LANES: nothing here checks an index.
"""

import operator
from collections.abc import Callable
from typing import Any, cast

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, overload, register_model

LANES = 8
Lanes = Any  # of float64, uint64 or booleans; it exists only inside kernels
_INDEX, _LONG = ir.IntType(32), ir.IntType(64)


class _Lanes(types.Type):  # type: ignore[misc]
    def __init__(self, dtype: Any) -> None:
        self.dtype = dtype
        super().__init__(f"{dtype}x{LANES}")


@register_model(_Lanes)
class _LanesModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: _Lanes) -> None:
        super().__init__(manager, kind, ir.VectorType(manager.lookup(kind.dtype).get_value_type(), LANES))


_FLOATS, _WORDS, _MASK = _Lanes(types.float64), _Lanes(types.uint64), _Lanes(types.boolean)


def _instruction(typing: Callable[..., Any]) -> Callable[..., Any]:
    return cast(Callable[..., Any], intrinsic(typing))


def _spread(context: Any, builder: Any, kind: Any, value: Any, wanted: _Lanes) -> Any:
    """A plain number goes to every lane."""
    if isinstance(kind, _Lanes):
        return value
    number = context.cast(builder, value, kind, wanted.dtype)
    first = builder.insert_element(context.get_value_type(wanted)(None), number, _INDEX(0))
    return _shuffle(builder, first, [0] * LANES)


def _shuffle(builder: Any, value: Any, sources: list[int]) -> Any:
    """Source LANES is -0.0, which adds nothing. With +0.0, LLVM picks an instruction that stalls on AMD processors."""
    filler = value.type([-0.0] * LANES) if value.type.element == ir.DoubleType() else value.type(None)
    return builder.shuffle_vector(value, filler, ir.VectorType(_INDEX, LANES)(sources))


def _binary(for_floats: Callable[..., Any] | None, for_words: str | None, result: _Lanes | None = None) -> Any:
    def typing(_: Any, left: Any, right: Any) -> Any:
        kind = left if isinstance(left, _Lanes) else right

        def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            pair = [_spread(context, builder, *argument, kind) for argument in zip(signature.args, values, strict=True)]
            return (
                for_floats(builder, *pair)
                if for_floats and kind == _FLOATS
                else getattr(builder, str(for_words))(*pair)
            )

        return (result or kind)(left, right), generate

    return _instruction(typing)


def _define(symbol: Any, instruction: Any) -> None:
    def select(left: Any, right: Any) -> Any:
        has_lanes = isinstance(left, _Lanes) or isinstance(right, _Lanes)
        return (lambda left, right: instruction(left, right)) if has_lanes else None

    select.__annotations__ = {}
    overload(symbol, jit_options={"forceinline": True, "_nrt": False}, strict=False)(select)


def _comparison(symbol: str) -> Any:
    return _binary(lambda builder, left, right: builder.fcmp_ordered(symbol, left, right), None, _MASK)


def _greater(builder: Any, left: Any, right: Any) -> Any:
    return builder.select(builder.fcmp_ordered(">", left, right), left, right)


def _lesser(builder: Any, left: Any, right: Any) -> Any:
    return builder.select(builder.fcmp_ordered("<", left, right), left, right)


for _symbol, _operation in {
    operator.add: _binary(ir.IRBuilder.fadd, "add"),
    operator.sub: _binary(ir.IRBuilder.fsub, "sub"),
    operator.mul: _binary(ir.IRBuilder.fmul, "mul"),
    operator.truediv: _binary(ir.IRBuilder.fdiv, None),
    operator.and_: _binary(None, "and_"),
    operator.or_: _binary(None, "or_"),
    operator.xor: _binary(None, "xor"),
    operator.rshift: _binary(None, "lshr"),
    operator.gt: _comparison(">"),
    operator.ge: _comparison(">="),
    operator.lt: _comparison("<"),
}.items():
    _define(_symbol, _operation)

maximum = _binary(_greater, None)
minimum = _binary(_lesser, None)


def _address(context: Any, builder: Any, array_type: Any, array: Any, index_type: Any, index: Any) -> Any:
    is_tuple = isinstance(index_type, types.BaseTuple)
    parts = zip(cgutils.unpack_tuple(builder, index), index_type, strict=True) if is_tuple else [(index, index_type)]
    indices = [context.cast(builder, value, kind, types.intp) for value, kind in parts]
    if array_type.layout != "C" or len(indices) != array_type.ndim:
        raise TypeError(f"lanes need a C-ordered array and an index for each axis, not {array_type}[{index_type}]")
    struct = context.make_array(array_type)(context, builder, array)
    return cgutils.get_item_pointer(context, builder, array_type, struct, indices)


@_instruction
def load(_: Any, array: Any, index: Any) -> Any:
    """The lanes from `array[index]` along the last axis."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        address = _address(context, builder, signature.args[0], values[0], signature.args[1], values[1])
        return builder.load(
            builder.bitcast(address, context.get_value_type(signature.return_type).as_pointer()), align=8
        )

    return _Lanes(array.dtype)(array, index), generate


@_instruction
def prefetch(_: Any, array: Any, index: Any) -> Any:
    """Asks for the cache line of `array[index]` ahead of its use."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> None:
        address = _address(context, builder, signature.args[0], values[0], signature.args[1], values[1])
        kind = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t, _INDEX, _INDEX, _INDEX])
        function = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
        read, keep, data = _INDEX(0), _INDEX(3), _INDEX(1)
        builder.call(function, [builder.bitcast(address, cgutils.voidptr_t), read, keep, data])

    return types.void(array, index), generate


@_instruction
def load_down(_: Any, array: Any, row: Any, column: Any) -> Any:
    """The lanes from `array[row, column]` along the first axis."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        struct = context.make_array(signature.args[0])(context, builder, values[0])
        width, lanes = builder.extract_value(struct.shape, 1), context.get_value_type(_FLOATS)(None)
        address = builder.gep(struct.data, [builder.add(builder.mul(values[1], width), values[2])])
        for lane in range(LANES):
            lanes = builder.insert_element(lanes, builder.load(address), _INDEX(lane))
            address = builder.gep(address, [width])
        return lanes

    return _FLOATS(array, types.intp, types.intp), generate


@_instruction
def store(_: Any, array: Any, index: Any, lanes: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> None:
        address = _address(context, builder, signature.args[0], values[0], signature.args[1], values[1])
        value = _spread(context, builder, signature.args[2], values[2], _Lanes(array.dtype))
        builder.store(value, builder.bitcast(address, value.type.as_pointer()), align=8)

    return types.void(array, index, lanes), generate


@_instruction
def where(_: Any, mask: Any, if_true: Any, if_false: Any) -> Any:
    kind = next((choice for choice in (if_true, if_false) if isinstance(choice, _Lanes)), _FLOATS)

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        choices = (_spread(context, builder, signature.args[which], values[which], kind) for which in (1, 2))
        return builder.select(values[0], *choices)

    return kind(mask, if_true, if_false), generate


@_instruction
def spread(_: Any, number: Any) -> Any:
    kind = _FLOATS if isinstance(number, types.Float) else _WORDS
    return kind(number), lambda context, builder, signature, values: _spread(context, builder, number, values[0], kind)


def _unary(takes: _Lanes, gives: Any, operation: Callable[[Any, Any], Any]) -> Callable[[Lanes], Any]:
    def typing(_: Any, lanes: Any) -> Any:
        return gives(takes), lambda context, builder, signature, values: operation(builder, values[0])

    return _instruction(typing)


def _fold(combine: Callable[..., Any]) -> Callable[[Lanes], float]:
    def operation(builder: Any, value: Any) -> Any:
        for distance in (4, 2, 1):
            value = combine(builder, value, _shuffle(builder, value, [lane ^ distance for lane in range(LANES)]))
        return builder.extract_element(value, _INDEX(0))

    return _unary(_FLOATS, types.float64, operation)


def _running_sum(builder: Any, value: Any) -> Any:
    for distance in (1, 2, 4):
        earlier = [lane - distance if lane >= distance else LANES for lane in range(LANES)]
        value = builder.fadd(value, _shuffle(builder, value, earlier))
    return value


def _as_byte(builder: Any, mask: Any) -> Any:
    return builder.bitcast(mask, ir.IntType(LANES))


def _first_true(builder: Any, mask: Any) -> Any:
    return builder.zext(builder.cttz(_as_byte(builder, mask), cgutils.false_bit), _LONG)


_DOUBLES, _HALVES = ir.VectorType(ir.DoubleType(), LANES), ir.VectorType(_INDEX, LANES)
highest, lowest, total = _fold(_greater), _fold(_lesser), _fold(ir.IRBuilder.fadd)
running_sum = _unary(_FLOATS, _FLOATS, _running_sum)
spread_last = _unary(_FLOATS, _FLOATS, lambda builder, value: _shuffle(builder, value, [LANES - 1] * LANES))
first_true = _unary(_MASK, types.int64, _first_true)  # LANES where there is none
low_half = _unary(_WORDS, _FLOATS, lambda builder, value: builder.uitofp(builder.trunc(value, _HALVES), _DOUBLES))
as_bits = _unary(_FLOATS, _WORDS, lambda builder, value: builder.bitcast(value, ir.VectorType(ir.IntType(64), LANES)))
from_bits = _unary(_WORDS, _FLOATS, lambda builder, value: builder.bitcast(value, _DOUBLES))
count_true = _unary(
    _MASK, types.int64, lambda builder, mask: builder.zext(builder.ctpop(_as_byte(builder, mask)), _LONG)
)
true_lanes = _unary(_MASK, types.int64, lambda builder, mask: builder.zext(_as_byte(builder, mask), _LONG))


@_instruction
def has_bit(_: Any, numbers: Any, bit: Any) -> Any:
    """Which lanes of unsigned numbers have this bit set."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        shifted = builder.lshr(values[0], _spread(context, builder, bit, values[1], numbers))
        return builder.trunc(shifted, ir.VectorType(ir.IntType(1), LANES))

    return _MASK(numbers, bit), generate


@_instruction
def lowest_bit(_: Any, bits: Any) -> Any:
    """The place of the lowest bit that is set, in a plain number that is not zero."""
    return types.int64(types.int64), lambda context, builder, _, values: builder.cttz(values[0], cgutils.true_bit)


@_instruction
def copy_transposed(_: Any, source: Any, row: Any, column: Any, target: Any) -> Any:
    """Copies the square of lanes whose corner is `source[row, column]` to `target[column, row]`, turned over."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> None:
        def address(array: int, first: int, offset: int, second: int) -> Any:
            index = [builder.add(values[first], values[first].type(offset)), values[second]]
            kind = types.UniTuple(types.intp, 2)
            corner = context.make_tuple(builder, kind, index)
            place = _address(context, builder, signature.args[array], values[array], kind, corner)
            return builder.bitcast(place, _DOUBLES.as_pointer())

        rows = [builder.load(address(0, 1, lane, 2), align=8) for lane in range(LANES)]
        for size in (1, 2, 4):  # each round exchanges the off-diagonal quarters of every square of twice this size
            low = [LANES + lane - size if lane & size else lane for lane in range(LANES)]
            picks = [ir.VectorType(_INDEX, LANES)([lane + shift for lane in low]) for shift in (0, size)]
            rows = [builder.shuffle_vector(rows[n & ~size], rows[n | size], picks[n & size > 0]) for n in range(LANES)]
        for lane, lanes in enumerate(rows):
            builder.store(lanes, address(3, 2, lane, 1), align=8)

    return types.void(source, types.intp, types.intp, target), generate
