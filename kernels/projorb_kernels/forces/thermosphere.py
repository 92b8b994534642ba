"""Drag in an atmosphere that depends on place and time.

For each slot of three hours, ln(density) is a quintic spline in a measure of height, whose coefficients are
polynomials in the direction, in inertial axes. One slot passes smoothly into the next.
"""

from ..lanes.arithmetic import at_least, at_most, exp, floor, polynomial
from ..lanes.duals import plain
from ..lanes.flow import loop, over_slopes
from ..lanes.memory import Index, Memory, Numbers, Rows, indices, integer, plain_rows
from ..lanes.values import Num, narrowed, trace
from .base import Excursion, Heading, Inputs, Point
from .drag import ROTATION, Drag
from .fitted import SEGMENT

SLOT, DEGREE = 10800.0, 6  # s
POWERS = [(m, part, k) for m in range(DEGREE + 1) for k in range(DEGREE + 1 - m) for part in range(1 + bool(m))]
"""Each polynomial is the real (0) or imaginary (1) part of (x + iy)^m, times z^k."""
LEVELS, KNEE = 32, 250.0  # the level of a height h in km is LEVELS h / (h + KNEE)
SPLINES = LEVELS + 5

# The table: as for `Drag` up to ROTATION; how far time 0 is into its slot; the first and the last slot, counted from
# that one; where each slot's coefficients start; and those, by polynomial and spline.
PHASE, FIRST, LAST, HEAD = range(ROTATION + 1, ROTATION + 5)

_BLEND = 0.6  # of a slot, about its end
_WINDOW = 8  # coefficients in one load, of which six count
QUINTIC = [
    [coefficient / 120 for coefficient in row]
    for row in (
        (1, -5, 10, -10, 5, -1),
        (26, -50, 20, 20, -20, 5),
        (66, 0, -60, 0, 30, -10),
        (26, 50, 20, -20, -20, 10),
        (1, 5, 10, 10, 5, -5),
        (0, 0, 0, 0, 0, 1),
    )
]


def polynomials(x: Num, y: Num, z: Num) -> list[Num]:
    """In the order of POWERS."""
    turns, rises = [(1.0, 0.0)], [1.0]
    for _ in range(DEGREE):
        (real, imaginary), rises = turns[-1], [*rises, rises[-1] * z]
        turns.append((real * x - imaginary * y, imaginary * x + real * y))
    return [turns[m][part] * rises[k] for m, part, k in POWERS]


def _level(height: Num) -> tuple[Num, Num]:
    """The first spline that counts, and how far the height is beyond its knot."""
    above = at_least(height, -0.1 * KNEE)
    level = LEVELS * above / (above + KNEE)
    first = at_most(at_least(floor(level), 0.0), LEVELS - 1.0)
    return first, level - first


def _start(table: Memory, slot: Num) -> Num:
    return (table + HEAD).gather(indices(at_most(at_least(slot, table[FIRST]), table[LAST]) - table[FIRST]))


def _contracted(table: Memory, starts: list[Num], factors: list[Num]) -> list[list[Num]]:
    """For each start, the six splines' coefficients in the direction that has these polynomials.

    Each orbit has a slot and a height of its own. So here the orbits take turns, and the splines fill the vector.
    """
    width, given, found = trace().width, Numbers.on_stack(len(factors)), Numbers.on_stack(6 * len(starts))
    places, sums = plain_rows(len(starts), None).memory, plain_rows(_WINDOW * len(starts), None).memory
    given.write(factors)
    for which, start in enumerate(starts):
        for column, place in enumerate(indices(start)):
            places.set_index(which * width + column, place)
    with over_slopes(given, found) as (part, result):
        with loop(0, width) as lane, narrowed(_WINDOW):
            own = Numbers(Rows(part.rows.memory, width, lane), part.stride)
            for which in range(len(starts)):
                rows = table + places.index(lane + which * width)
                terms = [own[k] * rows.load(k * SPLINES) for k in range(len(factors))]
                sums.store((lane + which * width) * _WINDOW, sum(terms[::2], 0.0) + sum(terms[1::2], 0.0))
        lanes = [Index(integer(lane * _WINDOW)) for lane in range(width)]
        result.write(
            [(sums + (which * width * _WINDOW + k)).gather(lanes) for which in range(len(starts)) for k in range(6)]
        )
    return [(found + 6 * which).read(6) for which in range(len(starts))]


class Thermosphere(Drag):
    def _log_density(self, at: Point, own: Inputs) -> Num:
        table, (first, beyond) = own.table, _level(self._height(at, own))
        place = (at.time + table[PHASE]) * (1.0 / SLOT) - 0.5
        slot, weights = floor(place), [polynomial(row, beyond) for row in QUINTIC]
        both = _contracted(table, [_start(table, slot + k) + first for k in range(2)], polynomials(*at.q))
        before, after = (sum((a * b for a, b in zip(weights, splines, strict=True)), 0.0) for splines in both)
        x = at_most(at_least((place - slot - 0.5) * (1.0 / _BLEND) + 0.5, 0.0), 1.0)
        return before + (after - before) * (x * x * x * (10.0 + x * (6.0 * x - 15.0)))

    def _profile(self, own: Inputs, height: Num, time: Num) -> tuple[Num, Num]:
        """Over the equator, in the mean. The constant polynomial's coefficients are about its values at the knots."""
        table, (first, beyond) = own.table, _level(plain(height))
        places = indices(_start(table, floor((time + table[PHASE]) * (1.0 / SLOT))) + first)
        lower, upper = ((table + k).gather(places) for k in (2, 3))
        reach = at_least(height, 0.0) + KNEE
        return lower + (upper - lower) * beyond, at_least((lower - upper) * (LEVELS * KNEE) / (reach * reach), 1e-4)

    def _roughness(self, own: Inputs, height: Num) -> Num:
        return 0.0

    def prepare(self, at: Point, own: Inputs, heading: Heading) -> Num:
        """The table reaches only so far beyond the last time."""
        return at_most(super().prepare(at, own, heading), SEGMENT)

    def bound(self, far: Excursion, own: Inputs) -> Num:
        # The day side's bulge.
        return super().bound(far, own) * exp(0.7 * far.cosh)

    def kink(self, conic: Excursion, own: Inputs) -> Num:
        """Where one slot starts to pass into the next."""
        return 0.01 * self.bound(conic, own)
