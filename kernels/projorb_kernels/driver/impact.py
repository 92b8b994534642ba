"""Finding where, inside a step, an orbit falls to the minimum radius."""

import math

from ..integrators.layout import Row, Setting
from ..runtime.native import helper
from .worker import Worker, probe

_PIECES = 8  # each short enough to hold at most one lowest point
_TIME_RESOLUTION = 1e-9  # s


@helper
def _height_and_climb(worker: Worker, lane: int, time: float) -> tuple[float, float]:
    """Distance above the minimum radius, and its rate in the direction of the integration."""
    probe(worker, lane, time)
    s, settings = worker.probe, worker.settings
    radius = math.sqrt(s[1] * s[1] + s[2] * s[2] + s[3] * s[3])
    rate = (s[1] * s[4] + s[2] * s[5] + s[3] * s[6]) / radius
    return radius - settings[Setting.MIN_RADIUS.value], rate * settings[Setting.DIRECTION.value]


@helper
def _crossing(worker: Worker, lane: int, above: float, below: float) -> float:
    """Newton's method on the height, with bisection whenever it leaves the bracket."""
    time = below
    for _ in range(100):
        height, climb = _height_and_climb(worker, lane, time)
        above, below = (above, time) if height < 0.0 else (time, below)
        better = time - height / (climb * worker.settings[Setting.DIRECTION.value])
        if not (better - above) * (better - below) <= 0.0:
            better = 0.5 * (above + below)
        if abs(better - time) <= _TIME_RESOLUTION:
            return better
        time = better
    return time


@helper
def _dip(worker: Worker, lane: int, falling: float, rising: float) -> float:
    """A time at which the orbit is too low, near the lowest point between the two; or NaN."""
    for _ in range(40):
        middle = 0.5 * (falling + rising)
        height, climb = _height_and_climb(worker, lane, middle)
        if height < 0.0:
            return middle
        # The radius is convex here, so it stays above its tangent.
        if height > abs(climb * (rising - falling)):
            break
        falling, rising = (middle, rising) if climb < 0.0 else (falling, middle)
    return math.nan


@helper
def impact_time(worker: Worker, lane: int) -> float:
    """The first impact in a lane's last step, or NaN."""
    start, end = worker.work[Row.TIME.value, lane], worker.work[Row.REACHED.value, lane]
    before, climb_before = start, _height_and_climb(worker, lane, start)[1]
    for piece in range(1, _PIECES + 1):
        time = end if piece == _PIECES else start + (end - start) * (piece / _PIECES)
        height, climb = _height_and_climb(worker, lane, time)
        below = time if height < 0.0 else _dip(worker, lane, before, time) if climb_before < 0.0 < climb else math.nan
        if not math.isnan(below):
            return _crossing(worker, lane, before, below)
        before, climb_before = time, climb
    return math.nan
