"""Number types that emit LLVM vector instructions instead of computing.

A kernel is an ordinary Python function. Called with `Lanes` while Numba compiles, it writes
its own vector code; called with NumPy arrays, it just computes.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, TypeAlias

from llvmlite import ir
from numba.core import cgutils

from .duals import plain

Num: TypeAlias = Any
"""A float, a NumPy array, `Lanes` or a `Dual`: whatever the kernel was called with."""

DOUBLE, INT64, INT32 = ir.DoubleType(), ir.IntType(64), ir.IntType(32)


@dataclass
class Trace:
    """The function being emitted."""

    builder: ir.IRBuilder
    width: int
    slopes: int  # derivatives that each stored number carries


# Numba compiles under a global lock, so one stack serves every thread.
_traces: list[Trace] = []


def trace() -> Trace:
    return _traces[-1]


@contextmanager
def tracing(builder: ir.IRBuilder, width: int, slopes: int) -> Iterator[None]:
    _traces.append(Trace(builder, width, slopes))
    try:
        yield
    finally:
        _traces.pop()


@contextmanager
def narrowed(width: int) -> Iterator[None]:
    with tracing(trace().builder, width, trace().slopes):
        yield


def vector_type(element: ir.Type = DOUBLE) -> ir.VectorType:
    return ir.VectorType(element, trace().width)


def vector(x: Lanes | float) -> ir.Value:
    return x.value if isinstance(x, Lanes) else ir.Constant(vector_type(), float(x))


def splat(scalar: ir.Value) -> Lanes:
    builder = trace().builder
    first = builder.insert_element(ir.Constant(vector_type(), ir.Undefined), scalar, INT32(0))
    return Lanes(builder.shuffle_vector(first, first, ir.Constant(vector_type(INT32), None)))


def llvm(name: str, *operands: Lanes | float) -> Lanes:
    """Call the LLVM intrinsic `name` on whole vectors."""
    builder, kind = trace().builder, vector_type()
    function = cgutils.get_or_insert_function(
        builder.module, ir.FunctionType(kind, [kind] * len(operands)), f"llvm.{name}.v{kind.count}f64"
    )
    return Lanes(builder.call(function, [vector(x) for x in operands]))


def is_constant(x: Num, value: float) -> bool:
    return isinstance(x, int | float) and x == value


class Mask:
    """One truth value per lane."""

    def __init__(self, value: ir.Value) -> None:
        self.value = value

    def __and__(self, other: Mask) -> Mask:
        return Mask(trace().builder.and_(self.value, other.value))

    def __or__(self, other: Mask) -> Mask:
        return Mask(trace().builder.or_(self.value, other.value))

    def __invert__(self) -> Mask:
        return Mask(trace().builder.not_(self.value))

    def __bool__(self) -> bool:
        raise TypeError("lanes cannot branch: use where()")

    def bits(self) -> ir.Value:
        """An int64 with bit k set where lane k is true."""
        builder = trace().builder
        return builder.zext(builder.bitcast(self.value, ir.IntType(trace().width)), INT64)


class Lanes:
    """One double per lane.

    Multiply-adds are fused here and not by LLVM, so the rounding is the same at every width.
    Adding 0 and multiplying by 0 or 1 emit nothing, which makes sparse vectors free.
    """

    __array_ufunc__ = None  # a NumPy scalar on the left defers to us

    def __init__(self, value: ir.Value, factors: tuple[Num, Num] | None = None) -> None:
        self.value = value
        self.factors = factors

    def __add__(self, other: Num) -> Num:
        if not isinstance(other, Lanes | int | float):
            return NotImplemented
        if is_constant(other, 0):
            return self
        if isinstance(other, Lanes) and other.factors:
            return llvm("fmuladd", *other.factors, self)
        if self.factors:
            return llvm("fmuladd", *self.factors, other)
        return Lanes(trace().builder.fadd(self.value, vector(other)))

    def __mul__(self, other: Num) -> Num:
        if not isinstance(other, Lanes | int | float):
            return NotImplemented
        if is_constant(other, 0):
            return 0.0
        if is_constant(other, 1):
            return self
        return Lanes(trace().builder.fmul(self.value, vector(other)), (self, other))

    __radd__, __rmul__ = __add__, __mul__

    def __neg__(self) -> Lanes:
        builder = trace().builder
        factors = self.factors and (Lanes(builder.fneg(self.factors[0].value)), self.factors[1])
        return Lanes(builder.fneg(self.value), factors)

    def __sub__(self, other: Num) -> Num:
        return self + -other

    def __rsub__(self, other: Num) -> Num:
        return -self + other

    def __truediv__(self, other: Num) -> Num:
        if not isinstance(other, Lanes | int | float):
            return NotImplemented
        return Lanes(trace().builder.fdiv(self.value, vector(other)))

    def __rtruediv__(self, other: float) -> Num:
        return Lanes(trace().builder.fdiv(vector(other), self.value)) if other else 0.0

    def __abs__(self) -> Lanes:
        return llvm("fabs", self)

    def _compare(self, operator: str, other: Num) -> Mask:
        """False wherever either side is NaN."""
        return Mask(trace().builder.fcmp_ordered(operator, self.value, vector(plain(other))))

    def __lt__(self, other: Num) -> Mask:
        return self._compare("<", other)

    def __le__(self, other: Num) -> Mask:
        return self._compare("<=", other)

    def __gt__(self, other: Num) -> Mask:
        return self._compare(">", other)

    def __ge__(self, other: Num) -> Mask:
        return self._compare(">=", other)
