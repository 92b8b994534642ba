"""The functions that kernels may call, for lanes and for NumPy arrays alike."""

from collections.abc import Sequence
from math import factorial, log

import numpy as np
from llvmlite import ir

from .duals import Dual, plain, slopes_of
from .values import INT64, Lanes, Mask, Num, llvm, trace, vector, vector_type

_EXP = [1.0 / factorial(k) for k in range(12)]


def sqrt(x: Num) -> Num:
    if isinstance(x, Dual):
        root = sqrt(x.value)
        return x.through(root, 0.5 / root)
    return llvm("sqrt", x) if isinstance(x, Lanes) else np.sqrt(x)


def rint(x: Num) -> Num:
    return llvm("rint", plain(x)) if isinstance(plain(x), Lanes) else np.rint(x)


def floor(x: Num) -> Lanes:
    return llvm("floor", plain(x))


def where(condition: Num, if_true: Num, if_false: Num) -> Num:
    if isinstance(condition, bool):
        return if_true if condition else if_false
    if isinstance(if_true, list):
        return [where(condition, a, b) for a, b in zip(if_true, if_false, strict=True)]
    if duals := [x for x in (if_true, if_false) if isinstance(x, Dual)]:
        slopes = (list(slopes_of(x, len(duals[0].slopes))) for x in (if_true, if_false))
        return Dual(where(condition, plain(if_true), plain(if_false)), where(condition, *slopes))
    if isinstance(condition, Mask):
        return Lanes(trace().builder.select(condition.value, vector(if_true), vector(if_false)))
    return np.where(condition, if_true, if_false)


def at_most(x: Num, limit: Num) -> Num:
    """The smaller of the two; `limit` where x is NaN."""
    return where(x < limit, x, limit)


def at_least(x: Num, limit: Num) -> Num:
    """The larger of the two; `limit` where x is NaN."""
    return where(x > limit, x, limit)


def clipped(x: Num, limit: float) -> Num:
    """Between -limit and limit."""
    return at_least(at_most(x, limit), -limit)


def polynomial(coefficients: Sequence[Num], x: Num) -> Num:
    """Horner's rule; the constant term comes first."""
    total = coefficients[-1]
    for coefficient in coefficients[-2::-1]:
        total = total * x + coefficient
    return total


def balanced_polynomial(coefficients: Sequence[Num], x: Num) -> Num:
    """The same as two chains of half the length, for where the wait for the result matters."""
    square = x * x
    return polynomial(coefficients[::2], square) + x * polynomial(coefficients[1::2], square)


def exp(x: Num) -> Num:
    """Held between e^-200 and e^200, so that nothing downstream turns subnormal. NaN gives the least."""
    if isinstance(x, Dual):
        value = exp(x.value)
        return x.through(value, value)
    if not isinstance(x, Lanes):
        return np.exp(x)
    x = at_most(at_least(x, -200.0), 200.0)
    power, builder, integers = rint(x * (1.0 / log(2.0))), trace().builder, vector_type(INT64)
    # Beside 2^52, a whole number sits in the lowest bits; shifted up, it is the exponent field.
    field = builder.shl(builder.bitcast((power + (2.0**52 + 1023)).value, integers), ir.Constant(integers, 52))
    return polynomial(_EXP, x - power * log(2.0)) * Lanes(builder.bitcast(field, vector_type()))


def rough_log2(x: Lanes) -> Lanes:
    """log2 of a positive number to within 0.05, read off its bits. NaN counts as huge."""
    builder, integers = trace().builder, vector_type(INT64)
    top = builder.lshr(builder.bitcast(x.value, integers), ir.Constant(integers, 12))
    # Under the exponent of 2^12, the shifted bits read as 2^12 + exponent field + mantissa.
    shifted = builder.or_(top, ir.Constant(integers, (1023 + 12) << 52))
    return Lanes(builder.bitcast(shifted, vector_type())) - (4096 + 1023 - 0.043)


def rough_power(x: Lanes, power: float) -> Lanes:
    """Of a positive number, to within a few percent if the power is under 1."""
    return exp(rough_log2(x) * (power * log(2.0)))


def rough_exp2(x: Num) -> Num:
    """2^x to within 2% for -2.5 < x < 2."""
    root = polynomial([1.0, 0.1733, 0.015], x)
    square = root * root
    return square * square
