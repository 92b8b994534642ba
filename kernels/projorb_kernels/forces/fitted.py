"""Forces that read slow functions of the date from polynomials, one for each segment of time.

A step keeps to the polynomial of the segment in which it starts, which also covers both neighbours.
So no step meets a seam, and a lane fetches new coefficients only twice a day.
"""

from typing import ClassVar

from ..lanes.arithmetic import at_least, at_most, floor, polynomial
from ..lanes.flow import if_any, loop
from ..lanes.memory import Memory, indices
from ..lanes.values import Num
from .base import Force, Heading, Inputs, Point

SEGMENT = 43200.0  # s
REACH = 1.5 * SEGMENT  # from a segment's centre to where its variable is 1

LONGEST_PERIOD = 4 * SEGMENT  # of a whole-revolution step, which may end that long after the last time

# The table's head: how far time 0 is into its segment, the first and last segment counted from that one,
# and where the force's other numbers start. Then, by segment and quantity, coefficients from the constant up.
PHASE, FIRST, LAST, REST, HEAD = range(5)


class Fitted(Force):
    quantities: ClassVar[int]
    terms: ClassVar[int]

    @property
    def kept_count(self) -> int:
        return 1 + self.quantities * self.terms

    def fetch(self, time: Num, own: Inputs) -> None:
        table, size = own.table, self.quantities * self.terms
        segment = at_most(at_least(floor((time + table[PHASE]) * (1.0 / SEGMENT)), table[FIRST]), table[LAST])
        centre = (segment + 0.5) * SEGMENT  # never 0, which is what a new workspace holds
        with if_any(abs(centre - own.kept[0]) > 0.0):
            own.kept[0], places = centre, indices((segment - table[FIRST]) * float(size))
            with loop(0, size) as k:
                own.kept[k + 1] = (table + HEAD + k).gather(places)

    def prepare(self, at: Point, own: Inputs, heading: Heading) -> Num:
        self.fetch(at.time, own)
        return 0.8 * SEGMENT

    def fitted(self, time: Num, own: Inputs) -> list[Num]:
        x = (time + (own.table[PHASE] - own.kept[0])) * (1.0 / REACH)
        return [
            polynomial([own.kept[1 + k * self.terms + term] for term in range(self.terms)], x)
            for k in range(self.quantities)
        ]

    def fitted_rates(self, time: Num, own: Inputs) -> list[Num]:
        x = (time + (own.table[PHASE] - own.kept[0])) * (1.0 / REACH)
        return [
            polynomial([own.kept[1 + k * self.terms + term] * (term / REACH) for term in range(1, self.terms)], x)
            for k in range(self.quantities)
        ]

    def rest(self, own: Inputs) -> Memory:
        return own.table + own.table.index(REST)
