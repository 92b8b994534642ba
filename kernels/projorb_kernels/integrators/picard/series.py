"""The last revolution as one Chebyshev series in x for each variable, and the search for a time in it."""

from collections.abc import Sequence
from itertools import product
from math import pi
from typing import Any, NamedTuple

from ...formulations.revolutions.base import PLANAR
from ...geometry import time_element
from ...geometry.angles import Turn, quarter_turns
from ...geometry.time_element import Planar
from ...lanes.arithmetic import at_most, clipped, where
from ...lanes.duals import Dual, plain
from ...lanes.flow import if_any, if_positive, loop, over_slopes, repeat, without_slopes
from ...lanes.memory import Index, Numbers, Rows
from ...lanes.values import Num, trace
from ..layout import Row, Setting
from .model import PicardBlock

_MOST_ITERATIONS = 80
_ROUND = 0.03  # the eccentricity up to which one step from even motion finds a time


def _partners(block: PicardBlock) -> dict[int, tuple[int, int]]:
    """For each variable whose rate turns with the angle, the other one of its plane and the sign of that."""
    return {
        k: (partner, sign) for x, y in block.model.revolution.turning for k, partner, sign in ((x, y, -1), (y, x, 1))
    }


def interpolate(block: PicardBlock) -> None:
    with block.registers() as (part,):
        _store_series(part)


def _store_series(block: PicardBlock) -> None:
    """The last is k³ times the time since the start, less its periodic part.

    Where a rate is a force times the angle's cosine and sine, it is the force that should be interpolated: what
    the nodes miss of it is then integrated twice on its way into the position. Zonal forces do not need that.
    """
    nodes, count = block.nodes, block.model.integrated
    half_turn = pi * block.settings[Setting.DIRECTION] * block.mu
    *starts, time = block.initial()
    block.series.write([*starts, time + half_turn])
    with over_slopes(block.rates(), block.series) as (rates, series), loop(0, block.series_pairs) as two_terms:
        sums, turning = Numbers.on_stack(2 * count), {} if block.model.conservative else _partners(block)
        sums.write([0.0] * (2 * count))
        with if_positive(nodes.pairs - two_terms), loop(0, nodes.pairs) as pair:
            for k in (k for k in range(2 * count) if k % count not in turning):
                sums[k] = sums[k] + nodes.series_row(two_terms)[pair * 2 + k // count] * rates[pair * (2 * count) + k]
        with loop(0, nodes.pairs) as pair:
            row, own = nodes.turning_row(two_terms) + pair * 4, rates + pair * (2 * count)
            for (k, (partner, sign)), half in product(turning.items(), range(2)):
                across = row[2 + half] * own[(1 - half) * count + partner]
                total = sums[half * count + k] + row[half] * own[half * count + k]
                sums[half * count + k] = total + across if sign > 0 else total - across
        (series + (two_terms * 2 + 1) * count).write(sums.read(2 * count))
        series.write([series[k] + (sums[k] - sums[count + k]) for k in range(count)])  # no change at x = -1
    block.series[2 * count - 1] = block.series[2 * count - 1] + half_turn


class Found(NamedTuple):
    """A point of the revolution that is a moment before or after the time that was asked for."""

    x: Num
    angle: Turn
    wait: Num  # s, from the point to that time
    y: list[Num]


class Series:
    """Whether the lanes are orbits or times, the bits are the same."""

    def __init__(self, block: PicardBlock) -> None:
        self.block, self.direction, self.pairs = block, block.settings[Setting.DIRECTION], block.series_pairs
        self.start, self.eccentricity = block.rows[Row.TIME], block.eccentricity[0]
        self.revolution, self.terms, self.k = block.plain_revolution(), block.series.plain(), plain(block.k[0])
        self.remainder, self.per_second = plain(block.time_remainder[0]), 2.0 / plain(block.duration[0])
        # The hop over `wait` leaves out the held forces, how the zonal ones change, and Kepler's terms of third order.
        tolerance = block.settings[Setting.TOLERANCE]
        squared_hop = at_most(0.01 * tolerance / (block.size[0] + 1e-3), 4e-6)
        if not block.model.conservative:
            hop = 0.01 * tolerance / block.held_size[0] + 1e-12
            squared_hop = at_most(hop * hop, squared_hop)
        self.squared_hop = squared_hop * (0.5 / block.mu)

    @staticmethod
    def room(block: PicardBlock) -> int:
        """The rows that a search leaves its findings in."""
        return 4 + block.model.integrated

    def _sums(self, terms: Numbers, variables: Sequence[int], pairs: Index, x: Num) -> list[Num]:
        """These variables' series, to the term 2 · pairs."""
        count, sums, twice = self.block.model.integrated, Numbers.on_stack(len(variables) + 2), x + x
        sums.write([*(terms[k] for k in variables), x, 1.0])
        with loop(0, pairs) as two_terms:
            *totals, odd, even = sums.read(len(variables) + 2)
            row, even = terms + (two_terms * 2 + 1) * count, twice * odd - even
            totals = [total + row[k] * odd + row[count + k] * even for total, k in zip(totals, variables, strict=True)]
            sums.write([*totals, twice * even - odd, even])
        return sums.read(len(variables))

    def _roughly(self, x: Num) -> tuple[Planar, list[Num]]:
        """The motion in the plane and the variables that time depends on, to about 1e-6."""
        model = self.block.model
        variables = [*range(PLANAR), *range(model.elements, model.integrated)]
        y = self._sums(self.terms, variables, self.pairs.at_most(self.pairs // 2 + 2), x)
        return self.revolution.planar(y, self._turn(x, 5)), [
            *y[:PLANAR],
            *[0.0] * (model.elements - PLANAR),
            *y[PLANAR:],
        ]

    def _turn(self, x: Num, terms: int = 9) -> Turn:
        sin, cos = quarter_turns(x, terms)
        return Turn((sin + sin) * sin - 1.0, (-2.0 * self.direction) * (sin * cos))

    def _wait(
        self, elapsed: Num, y: list[Num], here: Planar, start_k: Num, periodic: Any = time_element.periodic
    ) -> Num:
        cube = start_k * start_k * start_k
        return (elapsed * cube - self.block.scaled_time(y, here, start_k, periodic)) * (1.0 / cube)

    def _improved(self, search: Numbers, wait: Num, here: Planar) -> list[Num]:
        """x and its bracket after a step of Halley's kind, or of bisection."""
        x, low, high = search.read(3)
        angle = wait * (here.across * here.u)
        step = (self.direction * (1.0 / pi)) * angle
        low, high = where(step > 0.0, x, low), where(step < 0.0, x, high)
        better = clipped(x + step + step * clipped(angle * here.w / here.across, 0.5), 1.0)
        # A step across most of the bracket may be half of a cycle that never leaves it.
        safe = abs(better - x) < 0.5 * (high - low) + 1e-9
        return [where(safe, better, clipped(0.5 * (low + high), 1.0)), low, high]

    def approach(self, time: Num, found: Rows) -> None:
        """Come close to a time, with the first terms of the few series that time depends on."""
        with without_slopes():
            elapsed, k, search = (time - self.start) - self.remainder, self.k, Numbers.on_stack(4)
            x, is_round = elapsed * self.per_second - 1.0, ~(self.eccentricity > _ROUND)
            here, y = self._roughly(x)
            angle = self._wait(elapsed, y, here, k, time_element.round_periodic) * (here.across * here.u)
            x = where(is_round, x + (self.direction * (1.0 / pi)) * angle * (1.0 + angle * here.w * (1.0 / k)), x)
            search.write([clipped(x, 1.0), -2.0, 2.0, where(is_round, 0.0, 1.0)])
            with if_any(~is_round), repeat(_MOST_ITERATIONS) as while_any:
                x, unsettled, (here, y) = search[0], search[3] > 0.0, self._roughly(search[0])
                better, low, high = self._improved(search, self._wait(elapsed, y, here, k), here)
                # What a step leaves is about its cube, times how sharply time bends.
                move, gap = abs(better - x), 1.0 - self.eccentricity
                far = unsettled & (move * (move * move) * (1e7 * self.eccentricity) > gap * gap)
                search.write([where(unsettled, better, x), low, high, where(far, 1.0, 0.0)])
                while_any(far)
            found[0] = search[0]

    def locate(self, time: Num, found: Rows) -> None:
        """From where `approach` ended, come within a hop."""
        with without_slopes():
            elapsed, search = (time - self.start) - self.remainder, Numbers.on_stack(3)
            search.write([found[0], -2.0, 2.0])
            with repeat(_MOST_ITERATIONS) as while_any:
                x = search[0]
                Numbers(found).write([x, *(angle := self._turn(x))])
                y = self._sums(self.terms, range(self.block.model.integrated), self.pairs, x)
                here = self.revolution.planar(y, angle)
                wait = self._wait(elapsed, y, here, self.k)
                Numbers(found + 3).write([wait, *y])
                # A settled lane stays as it is, so its result does not depend on its neighbours.
                while_any(far := (wait * wait) * (here.u * here.u * here.u) > self.squared_hop)
                better, low, high = self._improved(search, wait, here)
                search.write([where(far, better, x), low, high])

    def found(self, time: Num, found: Rows) -> Found:
        """What `locate` found, with its slopes at a fixed time."""
        x, cos, sin, wait, *y = (found[k] for k in range(self.room(self.block)))
        if not trace().slopes:
            return Found(x, Turn(cos, sin), wait, y)
        block, variables = self.block, range(len(y))
        y = self._sums(block.series, variables, self.pairs, x)
        here, elapsed = block.revolution().planar(y, Turn(cos, sin)), (time - self.start) - block.time_remainder[0]
        # The point moves along the revolution so that the wait stays as it is.
        pace = (self.direction * (1.0 / pi)) * plain(here.across * here.u)
        shift = Dual(0.0, (self._wait(elapsed, y, here, block.k[0]) * pace).slopes)
        angle, y = self._turn(x + shift), self._sums(block.series, variables, self.pairs, x + shift)
        # Where the formulation's angle is not τ, that pace is a little off, and the hop takes up the rest.
        rest = self._wait(elapsed, y, block.revolution().planar(y, angle), block.k[0])
        return Found(x, angle, Dual(wait, rest.slopes), y)
