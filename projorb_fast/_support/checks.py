"""Argument checks whose errors name the argument and the remedy."""

import math
from collections.abc import Collection
from numbers import Integral, Real
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]


def floats(value: Any, name: str) -> Floats:
    """`value` as a float64 array, which may share its memory."""
    if hasattr(value, "unit") or hasattr(value, "units"):
        raise TypeError(f"{name} carries a unit; pass plain numbers in km, km/s, s and rad")
    if isinstance(value, np.ma.MaskedArray):
        value = np.ma.filled(value.astype(np.float64), np.nan)
    try:
        array = np.asarray(value)
    except ValueError:
        raise ValueError(f"{name} has rows of different lengths; pass a rectangular array of numbers") from None
    if array.dtype.kind == "O" and all(isinstance(item, Real) for item in array.flat):
        return array.astype(np.float64)
    if array.dtype.kind not in "fiu":
        found = {"U": "text", "S": "text", "M": "dates", "m": "timedeltas", "O": type(value).__name__}
        raise TypeError(f"{name} must be real numbers, not {found.get(array.dtype.kind, array.dtype)}")
    return array.astype(np.float64, copy=False)


def vectors(value: Any, name: str, length: int) -> Floats:
    array = floats(value, name)
    if array.ndim == 0 or array.shape[-1] != length:
        raise ValueError(f"{name} must have shape (..., {length}), not {array.shape}")
    return array


def finite(value: Any, name: str) -> Floats:
    array = floats(value, name)
    if not np.isfinite(array).all():
        raise ValueError(f"{name} must be finite; remove the NaN or infinite values")
    return array


def number(value: Any, name: str, *, above: float = -math.inf, least: float = -math.inf) -> float:
    if type(value) is not float:
        array = floats(value, name)
        if array.ndim:
            raise TypeError(f"{name} must be one number, not an array of shape {array.shape}")
        value = float(array)
    if not math.isfinite(value):
        raise ValueError(f"{name} must be finite, not {value}")
    if value <= above or value < least:
        raise ValueError(
            f"{name} must be {f'above {above:g}' if value <= above else f'at least {least:g}'}, not {value}"
        )
    return value


def whole_number(value: Any, name: str, least: int) -> int:
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    if isinstance(value, bool) or not isinstance(value, int | Integral):
        raise TypeError(f"{name} must be a whole number, not {value!r}")
    if value < least:
        raise ValueError(f"{name} must be at least {least}, not {value}")
    return int(value)


def choice(value: Any, name: str, options: Collection[str]) -> str:
    if not isinstance(value, str) or value.lower() not in options:
        raise ValueError(f"{name} must be one of {', '.join(map(repr, options))}, not {value!r}")
    return value.lower()
