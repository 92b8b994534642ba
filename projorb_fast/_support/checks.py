"""Argument checks whose errors name the argument and the remedy."""

import math
from collections import deque
from collections.abc import Collection
from numbers import Integral, Real
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]


def _refuse_units(value: Any, name: str) -> None:
    """At any depth of lists, where NumPy would drop the unit in silence."""
    level = [value]
    for _ in range(64):
        if (kinds := set(map(type, level))) <= {float, int, np.float64}:
            return
        for item in level if kinds - {list, tuple} else ():
            if hasattr(item, "unit") or hasattr(item, "units"):
                raise TypeError(f"{name} carries a unit; pass plain numbers in km, km/s, s and rad")
            if item is not value and getattr(getattr(item, "dtype", None), "kind", "f") in "mM":
                raise TypeError(
                    f"{name} must be real numbers, not {'timedeltas' if item.dtype.kind == 'm' else 'dates'}"
                )
        level = [inner for item in level for inner in _inside(item)]


def _inside(item: Any) -> Any:
    if isinstance(item, np.ndarray):
        return item.flat if item.dtype.hasobject else ()
    return item if isinstance(item, list | tuple | deque) else ()


def floats(value: Any, name: str) -> Floats:
    """`value` as a float64 array, which may share its memory."""
    _refuse_units(value, name)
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
