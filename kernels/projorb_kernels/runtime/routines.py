"""Compiles traced code to C functions of six integers, which the stepping loop calls by address."""

from collections.abc import Callable
from functools import partial
from typing import Any

from numba import cfunc, types
from numba.extending import intrinsic

from ..lanes.memory import Index
from ..lanes.values import INT64, tracing
from .caching import cached

_SIGNATURE = types.int64(*[types.int64] * 6)
# By name, since Numba pickles whatever a cached function closes over.
_emitters: dict[str, tuple[Callable[..., Index | None], int, int]] = {}
_compiled: list[Any] = []  # keeps the machine code alive


@intrinsic(prefer_literal=True)
def _traced(_context: Any, key: Any, arguments: Any) -> Any:
    emit, width, slopes = _emitters[key.literal_value]

    def generate(_target: Any, builder: Any, _signature: Any, values: Any) -> Any:
        with tracing(builder, width, slopes):
            result = emit(*(Index(builder.extract_value(values[1], k)) for k in range(len(arguments))))
        return INT64(0) if result is None else result.value

    return types.int64(key, arguments), generate


def compiled(name: str, variant: str, emit: Callable[..., Index | None], width: int, slopes: int) -> int:
    """The address of what `emit` writes. `name` and `variant` must tell it from all other code."""
    key = f"{name} {variant}"
    _emitters[key] = emit, width, slopes

    def entry(a: int, b: int, c: int, d: int, e: int, f: int) -> int:
        return _traced(key, (a, b, c, d, e, f))

    entry.__name__ = name
    function = cached(partial(cfunc, _SIGNATURE, error_model="numpy"), entry, variant)
    _compiled.append(function)
    return function.address
