"""Compiles a model's vector routines to C functions that the stepping loop calls by address."""

from functools import cache, partial
from typing import Any

import numpy as np
from numba import cfunc, types
from numba.extending import intrinsic
from numpy.typing import NDArray

from ...lanes.memory import Index, Memory
from ...lanes.values import INT64, narrowed, tracing
from ...runtime.caching import cached, cpu, native_width
from ..layout import Routine
from . import dense_output, stepping
from .model import Block, Model

# Every routine takes (work, settings, column, times, count, out): addresses or integers.
_SIGNATURE = types.int64(*[types.int64] * 6)
# Models by their repr, since Numba pickles whatever a cached function closes over.
_models: dict[str, Model] = {}
_compiled: list[Any] = []  # keeps the machine code alive


def block_width() -> int:
    """Orbits in a block. Two registers' worth keeps the arithmetic units busy.

    Zen 4 takes two turns over each AVX-512 register, so there one does.
    """
    return 8 if cpu()[1] == "znver4" else max(8, 2 * native_width())


def _emit(model: Model, routine: Routine, arguments: list[Index]) -> Any:
    work, settings, column, times, count, out = arguments
    view = partial(Block, model, Memory.at_address(work), Memory.at_address(settings))
    if routine is Routine.BEGIN:
        return view().in_parts(stepping.begin).value
    if routine is Routine.STEP:
        return stepping.step(view()).value
    if routine is Routine.INTERPOLATE:
        dense_output.interpolate(view())
    elif routine is Routine.SAMPLE_DUE:
        dense_output.sample_due(view())
    else:
        with narrowed(model.part_width):
            dense_output.sample(view(column), Memory.at_address(times), count, Memory.at_address(out))
    return INT64(0)


@intrinsic(prefer_literal=True)
def _traced(_context: Any, name: Any, routine: Any, arguments: Any) -> Any:
    model = _models[name.literal_value]

    def generate(_target: Any, builder: Any, _signature: Any, values: Any) -> Any:
        with tracing(builder, model.width, model.record.slopes):
            unpacked = [Index(builder.extract_value(values[2], k)) for k in range(len(arguments))]
            return _emit(model, Routine(routine.literal_value), unpacked)

    return types.int64(name, routine, arguments), generate


def _compile(name: str, routine: int) -> Any:
    def entry(work: int, settings: int, column: int, times: int, count: int, out: int) -> int:
        return _traced(name, routine, (work, settings, column, times, count, out))

    entry.__name__ = Routine(routine).name.lower()
    return cached(partial(cfunc, _SIGNATURE, error_model="numpy"), entry, name)


@cache
def routine_addresses(model: Model) -> NDArray[np.int64]:
    """The model's routines in `Routine` order, compiled or loaded on first use."""
    _models[repr(model)] = model
    functions = [_compile(repr(model), int(routine)) for routine in Routine]
    _compiled.extend(functions)
    return np.array([function.address for function in functions], np.int64)
