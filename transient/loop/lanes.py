"""Several floats as one value, for kernels that must vectorise and yet branch.

LLVM's loop vectoriser gives up on a loop with a rare slow path. With explicit lanes a kernel tests several points, and
branches once for them all. There are as many as the processor's registers hold. Loads may run past the last point, so
arrays have `MOST_LANES` to spare.
"""

import mmap
import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import config, types
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable
from numpy.typing import DTypeLike

from network.compiled import hot
from network.numba_internals import cgutils, get_host_cpu_features


def _features() -> list[str]:
    """Of the processor that Numba compiles for."""
    chosen = config.CPU_FEATURES
    return (get_host_cpu_features() if chosen is None else chosen).split(",")


_HAS_MASKS = "+avx512f" in _features()  # without them, a masked store is many times slower than a plain one
MOST_LANES = 8
LANES = MOST_LANES if _HAS_MASKS else 4 if "+avx" in _features() else 2
_FLOATS, _FLAGS, _INDEX = ir.VectorType(ir.DoubleType(), LANES), ir.VectorType(ir.IntType(1), LANES), ir.IntType(32)
_WHOLES = ir.VectorType(_INDEX, LANES)
_CACHE_LINE = 64


def aligned_zeros(count: int, dtype: DTypeLike) -> np.ndarray:
    """Zeros that start on a cache line, so that a record or a set of lanes lies in one. Lanes may run past them."""
    size = count * np.dtype(dtype).itemsize
    raw = np.zeros(size + 3 * _CACHE_LINE, np.uint8)
    start = -raw.ctypes.data % _CACHE_LINE
    return raw[start : start + size].view(dtype)


def sparse_zeros(count: int) -> np.ndarray:
    """As `aligned_zeros`, for floats of which few are used. NumPy would take 2 MB of memory around each of those."""
    return np.frombuffer(mmap.mmap(-1, 8 * count + 2 * _CACHE_LINE, access=mmap.ACCESS_COPY), float, count)


def aligned_copy(values: np.ndarray) -> np.ndarray:
    copy = aligned_zeros(len(values), values.dtype)
    copy[:] = values
    return copy


class _Lanes(types.Type):
    def __init__(self, name: str) -> None:
        super().__init__(name=name)


_floats, _flags, _wholes = _Lanes("float lanes"), _Lanes("flag lanes"), _Lanes("whole lanes")


@register_model(_Lanes)
class _Model(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: _Lanes) -> None:
        super().__init__(manager, kind, {_floats: _FLOATS, _flags: _FLAGS, _wholes: _WHOLES}[kind])


def _spread(builder: Any, value: Any) -> Any:
    """A scalar in every lane."""
    if isinstance(value.type, ir.VectorType):
        return value
    first = builder.insert_element(ir.VectorType(value.type, LANES)(ir.Undefined), value, _INDEX(0))
    return builder.shuffle_vector(first, first, ir.VectorType(_INDEX, LANES)([0] * LANES))


def _llvm(builder: Any, name: str, *values: Any) -> Any:
    kind = ir.FunctionType(_FLOATS, [_FLOATS] * len(values))
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, f"llvm.{name}.v{LANES}f64"), values)


def _binary(result: _Lanes, emit: Callable[[Any, Any, Any], Any]) -> Any:
    @intrinsic
    def operation(_: Any, left: Any, right: Any) -> Any:
        return result(left, right), lambda _, builder, __, args: emit(builder, *(_spread(builder, a) for a in args))

    return operation


def _define(symbol: Any, result: _Lanes, emit: Callable[[Any, Any, Any], Any]) -> None:
    type_callable(symbol)(lambda _: lambda a, b: result if isinstance(a, _Lanes) or isinstance(b, _Lanes) else None)
    for kinds in ((_Lanes, _Lanes), (_Lanes, types.Float), (types.Float, _Lanes)):
        lower_builtin(symbol, *kinds)(lambda _, builder, __, args: emit(builder, *(_spread(builder, a) for a in args)))


_define(operator.add, _floats, lambda builder, a, b: builder.fadd(a, b, flags=["contract"]))
_define(operator.sub, _floats, lambda builder, a, b: builder.fsub(a, b, flags=["contract"]))
_define(operator.mul, _floats, lambda builder, a, b: builder.fmul(a, b, flags=["contract"]))
_define(operator.truediv, _floats, lambda builder, a, b: builder.fdiv(a, b))
_define(operator.ne, _flags, lambda builder, a, b: builder.fcmp_unordered("!=", a, b))
_define(operator.xor, _flags, lambda builder, a, b: builder.xor(a, b))
_define(operator.lt, _flags, lambda builder, a, b: builder.fcmp_ordered("<", a, b))
_define(operator.gt, _flags, lambda builder, a, b: builder.fcmp_ordered(">", a, b))
_define(operator.or_, _flags, lambda builder, a, b: builder.or_(a, b))
_define(operator.and_, _flags, lambda builder, a, b: builder.and_(a, b))
maximum = _binary(_floats, lambda builder, a, b: builder.select(builder.fcmp_ordered(">", a, b), a, b))
minimum = _binary(_floats, lambda builder, a, b: builder.select(builder.fcmp_ordered("<", a, b), a, b))
copysign = _binary(_floats, lambda builder, a, b: _llvm(builder, "copysign", a, b))


@intrinsic
def magnitude(_: Any, values: Any) -> Any:
    return _floats(values), lambda _, builder, __, args: _llvm(builder, "fabs", args[0])


@intrinsic
def any_of(_: Any, flags: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.icmp_unsigned("!=", builder.bitcast(args[0], ir.IntType(LANES)), ir.IntType(LANES)(0))

    return types.boolean(flags), generate


@intrinsic
def root(_: Any, values: Any) -> Any:
    return _floats(values), lambda _, builder, __, args: _llvm(builder, "sqrt", args[0])


@intrinsic
def where(_: Any, flags: Any, chosen: Any, others: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.select(*(_spread(builder, each) for each in args))

    return _floats(flags, chosen, others), generate


@intrinsic
def every(_: Any, value: Any) -> Any:
    """A float in each lane."""
    return _floats(types.float64), lambda _, builder, __, args: _spread(builder, args[0])


@intrinsic
def every_whole(_: Any, value: Any) -> Any:
    return _wholes(types.int32), lambda _, builder, __, args: _spread(builder, args[0])


@intrinsic
def bits_of(_: Any, flags: Any) -> Any:
    """The first lane is the lowest bit."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.zext(builder.bitcast(args[0], ir.IntType(LANES)), ir.IntType(64))

    return types.int64(flags), generate


@intrinsic
def lane_of(_: Any, values: Any, lane: Any) -> Any:
    """One lane's value. A number stands for all lanes."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.extract_element(*args) if isinstance(values, _Lanes) else args[0]

    return {_floats: types.float64, _wholes: types.int32}.get(values, values)(values, types.int64), generate


@intrinsic
def after(_: Any, earlier: Any, values: Any) -> Any:
    """Each lane gets the value of the one before it, and the first that of the last of the `earlier` lanes."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.shuffle_vector(*args, _WHOLES(list(range(LANES - 1, 2 * LANES - 1))))

    return _floats(earlier, values), generate


@intrinsic
def first(_: Any, count: Any) -> Any:
    """Flags on the first `count` lanes."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        count = _spread(builder, builder.sitofp(args[0], ir.DoubleType()))
        return builder.fcmp_ordered("<", _FLOATS([float(lane) for lane in range(LANES)]), count)

    return _flags(types.int64), generate


def _at(context: Any, builder: Any, kind: Any, array: Any, index: Any) -> Any:
    first = builder.gep(context.make_array(kind)(context, builder, array).data, [index])
    return builder.bitcast(first, ir.VectorType(context.get_data_type(kind.dtype), LANES).as_pointer())


@intrinsic
def load(_: Any, array: Any, index: Any) -> Any:
    """array[index : index + LANES]"""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.load(_at(context, builder, array, *args), align=4)

    return (_wholes if array.dtype == types.int32 else _floats)(array, types.intp), generate


def _opaque(builder: Any, values: Any) -> Any:
    """The same values. LLVM cannot see through this, and so cannot make a masked store of a plain one."""
    kind, name = (_FLOATS, "f64") if values.type == _FLOATS else (ir.VectorType(ir.FloatType(), LANES), "f32")
    fence = cgutils.get_or_insert_function(
        builder.module, ir.FunctionType(kind, [kind]), f"llvm.arithmetic.fence.v{LANES}{name}"
    )
    return builder.bitcast(builder.call(fence, [builder.bitcast(values, kind)]), values.type)


@intrinsic
def store_where(_: Any, array: Any, index: Any, flags: Any, values: Any) -> Any:
    """array[index : index + LANES] = values, in the flagged lanes only. `values` may be one number.

    The other lanes may be written with what they hold, so no other thread may change them.
    """

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        place, new = _at(context, builder, array, *args[:2]), _spread(builder, args[3])
        if _HAS_MASKS:
            name = f"llvm.masked.store.v{LANES}{'f64' if new.type == _FLOATS else 'i32'}.p0"
            kind = ir.FunctionType(ir.VoidType(), [new.type, place.type, _INDEX, _FLAGS])
            builder.call(cgutils.get_or_insert_function(builder.module, kind, name), [new, place, _INDEX(4), args[2]])
        else:
            builder.store(_opaque(builder, builder.select(args[2], new, builder.load(place, align=4))), place, align=4)
        return context.get_dummy_value()

    return types.void(array, types.intp, flags, values if values == _floats else array.dtype), generate


def _transposed(builder: Any, rows: list[Any]) -> list[Any]:
    """By swapping blocks, the widest first."""
    for width in (4, 2, 1)[-LANES.bit_length() + 1 :]:
        low = [lane + (LANES - width) * bool(lane & width) for lane in range(LANES)]
        picks = [_WHOLES([lane + shift for lane in low]) for shift in (0, width)]
        rows = [
            builder.shuffle_vector(rows[row & ~width], rows[row | width], picks[bool(row & width)])
            for row in range(LANES)
        ]
    return rows


@intrinsic
def by_exponent(_: Any, start: Any, last: Any, keys: Any) -> Any:
    """For each lane, `start` + floor(log₂ key) + 1, kept within `start` to `start` + `last`."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        bits = builder.bitcast(args[2], ir.VectorType(ir.IntType(64), LANES))
        index = builder.trunc(builder.lshr(bits, bits.type([52] * LANES)), _WHOLES)
        index, zero = builder.sub(index, _WHOLES([1022] * LANES)), _WHOLES([0] * LANES)
        top = _spread(builder, builder.trunc(args[1], _INDEX))
        index = builder.select(builder.icmp_signed("<", index, zero), zero, index)
        index = builder.select(builder.icmp_signed(">", index, top), top, index)
        return builder.add(index, args[0] if start == _wholes else _spread(builder, builder.trunc(args[0], _INDEX)))

    return _wholes(start if start == _wholes else types.int64, types.int64, keys), generate


@intrinsic
def rows_at(_: Any, table: Any, indices: Any) -> Any:
    """For each lane, its record of `MOST_LANES` floats. Gives each field across the lanes."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        records, fields = context.make_array(table)(context, builder, args[0]).data, []
        rows = (builder.zext(builder.extract_element(args[1], _INDEX(lane)), ir.IntType(64)) for lane in range(LANES))
        places = [builder.bitcast(builder.gep(records, [row]), _FLOATS.as_pointer()) for row in rows]
        for part in map(_INDEX, range(MOST_LANES // LANES)):
            fields += _transposed(builder, [builder.load(builder.gep(place, [part]), align=8) for place in places])
        return context.make_tuple(builder, signature.return_type, fields)

    return types.UniTuple(_floats, MOST_LANES)(table, indices), generate


@hot
def half(waves: Any) -> int:
    """Where C⁻ starts in an array of waves."""
    return len(waves) >> 1
