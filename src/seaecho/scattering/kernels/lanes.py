"""One number for each of several seas, held in vector registers.

Every sea takes the same path through a kernel, so kernels work on a cache line of them at once:
eight in double precision, sixteen in single. Inside a kernel, `load` gives such a value, `+` and
`*` act on it, and `store` puts it back. Numba keeps small arrays in memory rather than in
registers, which is why this is a type of its own. Without compiling, it is a small array.
"""

import operator
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import lower_builtin, models, register_model, type_callable

_CACHE_LINE = 64


def empty_table(seas: int, rows: int, dtype: Any = float) -> np.ndarray:
    """Room for (blocks of seas, rows, lanes), with each row on one cache line."""
    lanes = _CACHE_LINE // np.dtype(dtype).itemsize
    blocks = -(-seas // lanes)
    memory = np.empty((blocks * rows + 1) * lanes, dtype)
    skip = -memory.__array_interface__["data"][0] % _CACHE_LINE // memory.itemsize
    return memory[skip : skip + blocks * rows * lanes].reshape(blocks, rows, lanes)


def as_table(values: np.ndarray) -> np.ndarray:
    """(seas, rows) as a table. The last block is filled up with calm seas."""
    seas, rows = values.shape
    table = empty_table(seas, rows, values.dtype)
    whole, rest = divmod(seas, lanes := table.shape[2])
    table[:whole] = values[: whole * lanes].reshape(whole, lanes, rows).transpose(0, 2, 1)
    if rest:
        table[whole] = 0
        table[whole, :, :rest] = values[-rest:].T
    return table


def load(table: np.ndarray, block: Any, row: Any) -> Any:
    return table[block, row]


def store(table: np.ndarray, block: Any, row: Any, value: Any) -> None:
    table[block, row] = value


def in_every_lane(table: np.ndarray, number: float) -> Any:
    """One number, as a value that could be stored in this table."""
    return table.dtype.type(number)


class _Lanes(types.Type):
    def __init__(self, dtype: types.Float) -> None:
        self.dtype = dtype
        super().__init__(f"Lanes({dtype})")


@register_model(_Lanes)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: _Lanes) -> None:
        element = manager.lookup(kind.dtype).get_value_type()
        count = 8 * _CACHE_LINE // kind.dtype.bitwidth
        super().__init__(manager, kind, ir.VectorType(element, count))


type_callable(load)(lambda _: lambda table, block, row: _Lanes(table.dtype))
type_callable(store)(lambda _: lambda table, block, row, value: types.none)
type_callable(in_every_lane)(lambda _: lambda table, number: _Lanes(table.dtype))
_TABLE_ROW = types.Array, types.Integer, types.Integer


def _row_pointer(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    kind = signature.args[0]
    assert (kind.ndim, kind.layout) == (3, "C")
    table = cgutils.create_struct_proxy(kind)(context, builder, value=arguments[0])
    index = [context.cast(builder, arguments[n], signature.args[n], types.intp) for n in (1, 2)]
    row = builder.add(builder.mul(index[0], builder.extract_value(table.shape, 1)), index[1])
    vector = context.get_value_type(_Lanes(kind.dtype))
    return builder.gep(builder.bitcast(table.data, vector.as_pointer()), [row])


@lower_builtin(load, *_TABLE_ROW)
def _load(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return builder.load(_row_pointer(context, builder, signature, arguments), align=4)


@lower_builtin(store, *_TABLE_ROW, _Lanes)
def _store(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    builder.store(arguments[3], _row_pointer(context, builder, signature, arguments), align=4)
    return context.get_dummy_value()


def _widened(context: Any, builder: Any, value: Any, kind: Any, lanes: _Lanes) -> Any:
    """A number in every lane, or lanes as they are."""
    if kind == lanes:
        return value
    vector, index = context.get_value_type(lanes), ir.IntType(32)
    blank, number = (
        ir.Constant(vector, ir.Undefined),
        context.cast(builder, value, kind, lanes.dtype),
    )
    zeros = ir.VectorType(index, vector.count)([0] * vector.count)
    return builder.shuffle_vector(builder.insert_element(blank, number, index(0)), blank, zeros)


@lower_builtin(in_every_lane, types.Array, types.Float)
def _in_every_lane(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return _widened(context, builder, arguments[1], signature.args[1], signature.return_type)


def _define(python_operator: Any, instruction: str) -> None:
    def result(left: Any, right: Any) -> Any:
        fits = isinstance(right, _Lanes) and (left == right or isinstance(left, types.Float))
        return right if fits else None

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        left = _widened(context, builder, arguments[0], *signature.args)
        return getattr(builder, instruction)(left, arguments[1], flags=("contract",))

    type_callable(python_operator)(lambda _: result)
    for left in (_Lanes, types.Float):
        lower_builtin(python_operator, left, _Lanes)(generate)


_define(operator.add, "fadd")
_define(operator.iadd, "fadd")
_define(operator.mul, "fmul")
