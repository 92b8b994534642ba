"""Which vector routines a model has, compiled on first use."""

from collections.abc import Callable
from functools import cache, partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..lanes.memory import Index, Memory
from ..runtime.routines import compiled
from .layout import Routine
from .model import Model
from .picard import choice, output, revolving, series
from .picard.model import PicardBlock, PicardModel
from .runge_kutta import dense_output, stepping
from .runge_kutta.model import PairBlock, PairModel

_ROUTINES: dict[type, tuple[type, dict[Routine, Callable[..., Index | None]]]] = {
    PairModel: (
        PairBlock,
        {
            Routine.BEGIN: lambda block: block.in_parts(stepping.begin),
            Routine.STEP: stepping.step,
            Routine.INTERPOLATE: dense_output.interpolate,
            Routine.SAMPLE: dense_output.sample,
            Routine.SAMPLE_DUE: dense_output.sample_due,
            Routine.RELEASE: dense_output.release,
        },
    ),
    PicardModel: (
        PicardBlock,
        {
            Routine.BEGIN: revolving.begin,
            Routine.STEP: revolving.revolve,
            Routine.INTERPOLATE: series.interpolate,
            Routine.SAMPLE: output.sample,
            Routine.SAMPLE_DUE: output.sample_due,
            Routine.ASSESS: choice.assess,
            Routine.RELEASE: output.release,
        },
    ),
}


def _emit(model: Model, routine: Routine, *arguments: Index) -> Index | None:
    (view, routines), (work, settings, column, times, count, out) = _ROUTINES[type(model)], arguments
    block: Any = partial(view, model, Memory.at_address(work), Memory.at_address(settings))
    if routine is Routine.SAMPLE:
        return routines[routine](block(column), Memory.at_address(times), count, Memory.at_address(out))
    return routines[routine](block())


@cache
def routine_addresses(model: Model) -> NDArray[np.int64]:
    """In `Routine` order."""
    addresses = np.zeros(len(Routine), np.int64)
    for routine in _ROUTINES[type(model)][1]:
        width = model.sample_width if routine is Routine.SAMPLE else model.width
        emit = partial(_emit, model, routine)
        addresses[routine] = compiled(routine.name.lower(), repr(model), emit, width, model.record.slopes)
    return addresses
