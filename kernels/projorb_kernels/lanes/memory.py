"""Integers, loads and stores for traced code."""

from __future__ import annotations

from collections.abc import Sequence
from copy import copy

from llvmlite import ir
from numba.core import cgutils

from .duals import Dual, plain, slopes_of
from .values import DOUBLE, INT32, INT64, Lanes, Num, splat, trace, tracing, vector, vector_type


def integer(x: Index | int) -> ir.Value:
    return x.value if isinstance(x, Index) else INT64(x)


class Index:
    """An int64 known at run time, the same for every lane."""

    def __init__(self, value: ir.Value) -> None:
        self.value = value

    def __add__(self, other: Index | int) -> Index:
        return Index(trace().builder.add(self.value, integer(other)))

    def __sub__(self, other: Index | int) -> Index:
        return Index(trace().builder.sub(self.value, integer(other)))

    def __rsub__(self, other: int) -> Index:
        return Index(trace().builder.sub(integer(other), self.value))

    def __mul__(self, other: Index | int) -> Index:
        return Index(trace().builder.mul(self.value, integer(other)))

    __radd__, __rmul__ = __add__, __mul__

    def __floordiv__(self, other: int) -> Index:
        return Index(trace().builder.udiv(self.value, integer(other)))

    def __lshift__(self, other: Index) -> Index:
        return Index(trace().builder.shl(self.value, other.value))

    def __mod__(self, other: int) -> Index:
        return Index(trace().builder.urem(self.value, integer(other)))

    def number(self) -> Lanes:
        return splat(trace().builder.sitofp(self.value, DOUBLE))

    def at_most(self, limit: Index | int) -> Index:
        builder, bound = trace().builder, integer(limit)
        return Index(builder.select(builder.icmp_signed("<", self.value, bound), self.value, bound))


def indices(x: Lanes) -> list[Index]:
    """Each lane's whole number. It must be in range even in idle lanes, so clamp it first."""
    builder = trace().builder
    whole = builder.fptosi(x.value, vector_type(INT32))
    return [Index(builder.sext(builder.extract_element(whole, INT32(lane)), INT64)) for lane in range(trace().width)]


class Memory:
    """Doubles from some address on. Offsets count doubles."""

    def __init__(self, pointer: ir.Value) -> None:
        self.pointer = pointer

    @staticmethod
    def at_address(address: Index) -> Memory:
        return Memory(trace().builder.inttoptr(address.value, DOUBLE.as_pointer()))

    def _typed(self, offset: Index | int, kind: ir.Type) -> ir.Value:
        builder = trace().builder
        return builder.bitcast(builder.gep(self.pointer, [integer(offset)]), kind.as_pointer())

    def __add__(self, offset: Index | int) -> Memory:
        return Memory(self._typed(offset, DOUBLE))

    def __getitem__(self, offset: Index | int) -> Lanes:
        """One double, copied to every lane."""
        return splat(trace().builder.load(self._typed(offset, DOUBLE)))

    def index(self, offset: Index | int) -> Index:
        """The int64 kept in place of a double."""
        return Index(trace().builder.load(self._typed(offset, INT64)))

    def set_index(self, offset: Index | int, x: Index | int) -> None:
        trace().builder.store(integer(x), self._typed(offset, INT64))

    def load(self, offset: Index | int) -> Lanes:
        return Lanes(trace().builder.load(self._typed(offset, vector_type()), align=8))

    def store(self, offset: Index | int, x: Lanes | float) -> None:
        trace().builder.store(vector(x), self._typed(offset, vector_type()), align=8)

    def gather(self, offsets: Sequence[Index]) -> Lanes:
        """Lane k reads the double at offsets[k]."""
        builder, result = trace().builder, ir.Constant(vector_type(), ir.Undefined)
        for lane, offset in enumerate(offsets):
            result = builder.insert_element(result, builder.load(self._typed(offset, DOUBLE)), INT32(lane))
        return Lanes(result)

    def scatter(self, records: Sequence[Index], fields: Sequence[Lanes | float]) -> None:
        """Lane k writes its fields side by side, as record number records[k]."""
        builder, vectors = trace().builder, [vector(x) for x in fields]
        for lane, record in enumerate(records):
            for first in range(0, len(vectors), 2):
                pair = vectors[first : first + 2]
                picks = [lane + k * len(records) for k in range(len(pair))]
                values = builder.shuffle_vector(pair[0], pair[-1], ir.Constant(ir.VectorType(INT32, len(pair)), picks))
                builder.store(values, self._typed(record * len(vectors) + first, values.type), align=8)


class Rows:
    """Consecutive rows of `width` doubles, one column per orbit.

    With `column`, reads copy that one orbit to every lane.
    """

    def __init__(self, memory: Memory, width: int, column: Index | None = None) -> None:
        self.memory, self.width, self.column = memory, width, column

    def __add__(self, rows: Index | int) -> Rows:
        return Rows(self.memory + rows * self.width, self.width, self.column)

    def __getitem__(self, row: Index | int) -> Lanes:
        if self.column is None:
            return self.memory.load(row * self.width)
        return self.memory[row * self.width + self.column]

    def __setitem__(self, row: Index | int, x: Lanes | float) -> None:
        self.memory.store(row * self.width, x)


class Numbers:
    """An array of the numbers that kernels compute with. Each takes one row, and one more for each slope."""

    def __init__(self, rows: Rows, stride: int | None = None) -> None:
        self.rows, self.slopes, self.stride = rows, trace().slopes, stride or 1 + trace().slopes

    @staticmethod
    def on_stack(count: int) -> Numbers:
        with trace().builder.goto_entry_block():
            space = trace().builder.alloca(ir.ArrayType(vector_type(), count * (1 + trace().slopes)))
        return Numbers(Rows(Memory(trace().builder.bitcast(space, DOUBLE.as_pointer())), trace().width))

    def __add__(self, count: Index | int) -> Numbers:
        moved = copy(self)
        moved.rows = self.rows + count * self.stride
        return moved

    def __getitem__(self, index: Index | int) -> Num:
        value, *slopes = (self.rows[index * self.stride + k] for k in range(1 + self.slopes))
        return Dual(value, slopes) if slopes else value

    def __setitem__(self, index: Index | int, x: Num) -> None:
        for k, part in enumerate([plain(x), *slopes_of(x, self.slopes)]):
            self.rows[index * self.stride + k] = part

    def plain(self) -> Numbers:
        """The values alone."""
        values = Numbers(self.rows, self.stride)
        values.slopes = 0
        return values

    def read(self, count: int) -> list[Num]:
        return [self[k] for k in range(count)]

    def write(self, values: Sequence[Num]) -> None:
        for k, x in enumerate(values):
            self[k] = x


def plain_rows(count: int, fill: float | None = 0.0) -> Rows:
    """Room on the stack, for what only steers the integration."""
    with tracing(trace().builder, trace().width, 0):
        rows = Numbers.on_stack(count).rows
    if fill is not None:
        for k in range(count):
            rows[k] = fill
    return rows


def constants(values: Sequence[float]) -> Memory:
    """A table that is part of the code."""
    builder, array = trace().builder, ir.Constant(ir.ArrayType(DOUBLE, len(values)), list(map(float, values)))
    table = cgutils.global_constant(builder, builder.module.get_unique_name("constants"), array)
    return Memory(builder.bitcast(table, DOUBLE.as_pointer()))
