"""The vector routines that give states inside the last revolution."""

from collections.abc import Iterator
from contextlib import contextmanager
from math import nan, pi

from ...geometry.angles import Turn
from ...lanes.arithmetic import where
from ...lanes.duals import Dual, to_record
from ...lanes.flow import loop, without_slopes
from ...lanes.memory import Index, Memory, Rows, plain_rows
from ...lanes.records import load_first, prefetch, store_records
from ...lanes.values import Num, trace
from ...runtime.caching import native_width
from ..layout import Record, Row, Setting
from .model import PicardBlock, potential, pull
from .series import Found, Series
from .sweeps import inertial_point

_PASS_VECTORS = 8


def _record(block: PicardBlock, found: Found) -> list[Num]:
    """Hops over the wait by Taylor's series, which costs less than another step of Newton's method."""
    revolution, mu, wait, y = block.revolution(), block.mu, found.wait, found.y[: block.model.elements]
    (u, inward, across), (q, ahead) = (here := revolution.planar(y, found.angle)), revolution.axes(y, found.angle)
    at, zonal, k = inertial_point(revolution, y, found.angle), block.zonal_forces(), block.k_of(found.y, block.k[0])[0]
    # A run that goes on from this state would turn an error in its energy into a growing one along track.
    lack = mu * u - potential(zonal, at) - 0.5 * (across * across + inward * inward + k * k)
    distance, gravity = here.distance + (here.distance * here.distance) * (lack * (1.0 / mu)), (mu * u) * u
    fall = (0.5 * (wait * wait)) * gravity
    r = q * (distance - wait * inward - fall) + ahead * (wait * across)
    v = ahead * (across - (fall * u) * across) - q * (inward + wait * gravity + (fall * u) * (inward + inward))
    record = to_record([*r, *(v + pull(zonal, at) * wait)], block.model.record.slopes)
    if block.model.record is Record.STATE_AND_ANGLE:
        swept = wait * (across * u)
        whole = block.angle[0] + (block.settings[Setting.DIRECTION] * pi) * (found.x + 1.0)
        record.append(whole + swept * (1.0 + swept * inward / across))
    return record


def _put_as_input(block: PicardBlock, found: Found) -> None:
    for k, value in enumerate(_record(block, found)):
        block.input[k] = value


def sample_due(block: PicardBlock) -> None:
    """Put each lane's record at its DUE time in place of its input. Lanes with few outputs share this call."""
    series, room = Series(block), plain_rows(Series.room(block), None)
    time = where(block.is_due(), block.rows[Row.DUE], nan)  # NaN keeps the other lanes from holding up the search
    series.approach(time, room)
    series.locate(time, room)
    _put_as_input(block, series.found(time, room))


def sample(block: PicardBlock, times: Memory, count: Index, out: Memory) -> None:
    """Write one orbit's records at `count` times. Here the lanes are times, not orbits."""
    series, width, size = Series(block), trace().width, int(block.model.record)
    room = plain_rows(_PASS_VECTORS * Series.room(block), None)

    @contextmanager
    def each_vector(start: Index) -> Iterator[tuple[Index, Num, Rows]]:
        with loop(start, count.at_most(start + _PASS_VECTORS * width), width) as first:
            yield first, load_first(times + first, count - first), room + (first - start) // width * Series.room(block)

    # Short loops overlap their iterations in the processor, where one long one would not.
    with loop(0, count, _PASS_VECTORS * width) as start:
        with each_vector(start) as (_, time, found):
            series.approach(time, found)
        with each_vector(start) as (first, time, found):
            prefetch(out + first * size, width * size)
            series.locate(time, found)
        with each_vector(start) as (first, time, found):
            store_records(out + first * size, count - first, _record(block, series.found(time, found)), native_width())


def release(block: PicardBlock) -> None:
    """Put each lane's record at the start of its last revolution in place of its input."""
    start, wait = Turn(1.0, 0.0), -block.time_remainder[0]
    _put_as_input(block, Found(-1.0, start, wait, block.initial()))
    if isinstance(wait, Dual) and not block.model.conservative:
        # The wait is next to nothing, but its slopes are not, so they need the held forces too.
        revolution, forces = block.plain_revolution(), list(block.forces())
        with without_slopes():
            at = inertial_point(revolution, revolution.initial(), start, block.rows[Row.TIME])
            for force, own in forces:
                force.fetch(at.time, own)
            held = pull(forces, at) - pull(block.zonal_forces(), at)
        slopes = block.input + (6 + 3 * len(wait.slopes))
        for place, gain in enumerate(part * slope for part in held for slope in wait.slopes):
            slopes[place] = slopes[place] + gain
