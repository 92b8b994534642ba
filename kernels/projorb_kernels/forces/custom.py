"""A user's scalar function, called for each lane in turn."""

from collections.abc import Callable
from dataclasses import dataclass
from math import isfinite, nan
from typing import Any

import numba
from llvmlite import ir

from ..geometry.acceleration import Acceleration
from ..geometry.vectors import Vector
from ..lanes.arithmetic import sqrt, where
from ..lanes.duals import Dual, plain, slopes_of
from ..lanes.memory import Index, Numbers
from ..lanes.values import INT64, Num, trace
from .base import Force, Inputs, Point

# Each lane's record: t, r, v and the parameters. The acceleration comes back in its first three places.
_HEAD = 7
_NUDGE = 1e-6


def lane_loop(function: Callable[..., Any]) -> Any:
    """A C function that applies the compiled function(t, r, v, params) to every finite record."""

    @numba.cfunc(numba.void(numba.types.CPointer(numba.float64), numba.int64, numba.int64), error_model="numpy")
    def each_lane(pointer: Any, lanes: int, size: int) -> None:
        for lane in range(lanes):
            record, x, y, z = numba.carray(pointer, (lanes, size))[lane], nan, nan, nan
            if isfinite(record.sum()):
                try:
                    push = function(record[0], record[1:4], record[4:_HEAD], record[_HEAD:])
                    if len(push) == 3:
                        x, y, z = float(push[0]), float(push[1]), float(push[2])
                except Exception:
                    x = nan
            record[0], record[1], record[2] = x, y, z

    return each_lane


@dataclass(frozen=True)
class Custom(Force):
    """The table holds the address of a `lane_loop`, and the time at which the function's own is 0."""

    count: int
    boundable = False

    @property
    def parameter_count(self) -> int:
        return self.count

    def _call(self, arguments: list[Num], own: Inputs) -> list[Num]:
        builder, lanes, size = trace().builder, trace().width, _HEAD + self.count
        records = Numbers.on_stack(size).rows.memory
        fields = [where(own.live, arguments[0], nan), *arguments[1:], *own.parameters]
        records.scatter([Index(INT64(lane)) for lane in range(lanes)], fields)
        kind = ir.FunctionType(ir.VoidType(), [records.pointer.type, INT64, INT64])
        function = builder.inttoptr(own.table.index(0).value, kind.as_pointer())
        builder.call(function, [records.pointer, INT64(lanes), INT64(size)])
        return [records.gather([Index(INT64(lane * size + k)) for lane in range(lanes)]) for k in range(3)]

    def acceleration(self, at: Point, own: Inputs) -> Acceleration:
        arguments, count = [at.time - own.table[1], *at.position, *at.velocity], trace().slopes
        values = [plain(x) for x in arguments]
        push = self._call(values, own)
        if not count:
            return Acceleration(Vector(*push))
        # The function is opaque, so its slopes come from central differences.
        distance, speed = plain(at.distance), plain(sqrt(at.mu * at.u))
        for k, scale in enumerate([distance / speed, *[distance] * 3, *[speed] * 3]):
            nudge = _NUDGE * scale
            above, below = (self._call([*values[:k], values[k] + d, *values[k + 1 :]], own) for d in (nudge, -nudge))
            moved = Dual(0.0, slopes_of(arguments[k], count)) * (0.5 / nudge)
            push = [total + moved * (a - b) for total, a, b in zip(push, above, below, strict=True)]
        return Acceleration(Vector(*push))
