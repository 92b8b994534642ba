"""The two halves of a Picard sweep: integrate the rates to the nodes, and evaluate the rates there."""

from collections.abc import Sequence
from math import comb
from typing import NamedTuple

from ...forces.base import Point
from ...formulations.revolutions.base import Revolution
from ...geometry import time_element
from ...geometry.angles import Turn
from ...geometry.projective import Coordinates
from ...geometry.vectors import Vector
from ...lanes.arithmetic import at_least, where
from ...lanes.chains import Chain
from ...lanes.flow import loop, over_slopes
from ...lanes.memory import Numbers, constants, plain_rows
from ...lanes.values import Mask, Num
from .model import DONE, HISTORY, PicardBlock, potential, pull
from .nodes import WEIGHT


def local_point(revolution: Revolution, y: list[Num], angle: Turn) -> Point:
    """In the orbit's own axes, where most components are 0 or 1 and cost nothing."""
    x = revolution.planar(y, angle)
    here = Coordinates(Vector(1.0, 0.0, 0.0), Vector(0.0, x.momentum, 0.0), x.u, x.w)
    return Point(here, 0.0, revolution.mu, lambda vector: revolution.to_local(y, angle, vector))


def inertial_point(revolution: Revolution, y: list[Num], angle: Turn, time: Num = 0.0) -> Point:
    x, (q, ahead) = revolution.planar(y, angle), revolution.axes(y, angle)
    return Point(Coordinates(q, ahead * x.momentum, x.u, x.w), time, revolution.mu)


def clear(block: PicardBlock, rates: Numbers) -> None:
    with loop(0, block.nodes.count * block.model.integrated) as place:
        rates[place] = 0.0


def extrapolate(block: PicardBlock) -> None:
    """Guess the rates by the polynomial through those of the revolutions before, of which there must be one."""
    known, guess = block.shared.index(DONE).at_most(HISTORY), block.rates()
    table = constants([(-1) ** ago * comb(order, ago + 1) for order in range(1, HISTORY + 1) for ago in range(HISTORY)])
    factors = [table[(known - 1) * HISTORY + ago] for ago in range(HISTORY)]
    history = (block.rates(known.at_most(ago + 1)) for ago in range(HISTORY))
    with over_slopes(guess, *history) as (guess, *past), loop(0, block.nodes.count) as row:
        for place in (row * block.model.integrated + k for k in range(block.model.swept)):
            guess[place] = sum((factor * rates[place] for factor, rates in zip(factors, past, strict=True)), 0.0)


def integrate(block: PicardBlock, rates: Numbers, values: Numbers, variables: Sequence[int], first: int = 0) -> None:
    """These variables at the nodes. With `first` = 1, only their slopes."""
    nodes, stride, count, starts = block.nodes, block.model.integrated, len(variables), Numbers.on_stack(len(variables))
    starts.write([block.initial()[k] for k in variables])
    with over_slopes(rates, values, starts, first=first) as (rates, values, starts):
        sums = Numbers.on_stack(2 * count)
        sums.write([0.0] * count)
        with loop(0, nodes.pairs) as pair:
            weight = nodes.constant(pair, WEIGHT)
            sums.write([sums[place] + weight * rates[pair * (2 * stride) + k] for place, k in enumerate(variables)])
        middle = [starts[place] + 0.5 * sums[place] for place in range(count)]
        with loop(0, nodes.pairs) as pair:
            row = nodes.integral_row(pair)
            sums.write([0.0] * (2 * count))
            with loop(0, nodes.count, 2) as other:
                terms = (row[other + half] * rates[(other + half) * stride + k] for half in range(2) for k in variables)
                sums.write([total + term for total, term in zip(sums.read(2 * count), terms, strict=True)])
            for place, k in enumerate(variables):
                centre = middle[place] + sums[count + place]
                values[pair * stride + k], values[nodes.mirror(pair) * stride + k] = (
                    centre + sums[place],
                    centre - sums[place],
                )


class Rates:
    """Of the formulation's variables and the time element, but for the time that Kepler motion takes."""

    def __init__(self, block: PicardBlock) -> None:
        self.block, self.revolution, self.zonal, self.k = block, block.revolution(), block.zonal_forces(), block.k[0]

    def zonal_pull(self, y: list[Num], angle: Turn) -> Vector:
        return pull(self.zonal, local_point(self.revolution, y[: self.block.model.elements], angle))

    def under(self, push: Vector, y: list[Num], angle: Turn) -> tuple[list[Num], Num]:
        """With dt by the angle. The rate of k is left at 0."""
        block, revolution, own = self.block, self.revolution, y[: self.block.model.elements]
        (variables, time, slip), (k, stretch) = revolution.rates(own, angle, push), block.k_of(y, self.k)
        energy = potential(self.zonal, local_point(revolution, own, angle))
        rate = time_element.element_rate(revolution.planar(own, angle), k, block.mu, energy, push.x, push.y)
        return [*variables, *[0.0] * (not block.model.conservative), (rate * time + block.mu * slip) * stretch], time


class Evaluated(NamedTuple):
    change: Num  # the mean square of the scaled change of the rates
    closest: Num  # the largest u at a node


def evaluate(block: PicardBlock, active: Mask) -> Evaluated:
    """Replace the active lanes' rates by those at the values. The others keep their bits."""
    model, nodes, equations, values, rates = block.model, block.nodes, Rates(block), block.values, block.rates()
    count, stride, held, found = model.elements, model.integrated, block.held, plain_rows(model.elements + 1)

    def rates_at(y: list[Num], angle: Turn) -> list[Num]:
        found[count] = at_least(equations.revolution.planar(y, angle).u, found[count])
        return equations.under(equations.zonal_pull(y, angle), y, angle)[0]

    with loop(0, nodes.pairs) as pair:
        first, (cos, sin) = pair * (2 * stride), nodes.turn(pair)
        one = rates_at((values + pair * stride).read(model.swept), Turn(cos, sin))
        other = rates_at((values + nodes.mirror(pair) * stride).read(model.swept), Turn(cos, -sin))
        for variable, (a, b) in enumerate(zip(one, other, strict=True)):
            for place, value in ((first + variable, a + b), (first + stride + variable, a - b)):
                value, old = value if model.conservative else value + held[place], rates[place]
                rates[place] = where(active, value, old)
                if variable < count:
                    gap = value - old
                    found[variable] = found[variable] + gap * gap
    change = sum((block.scales[variable] * found[variable] for variable in range(count)), 0.0)
    return Evaluated(change * (0.25 / nodes.pairs.number()), found[count])


def evaluate_slopes(block: PicardBlock, active: Mask) -> None:
    """The same for the slopes, once the values have settled."""
    model, nodes, equations, count = block.model, block.nodes, Rates(block), block.model.integrated
    with loop(0, nodes.pairs) as pair:
        (cos, sin), chain, both = nodes.turn(pair), Chain(), []
        for node, angle in ((pair, Turn(cos, sin)), (nodes.mirror(pair), Turn(cos, -sin))):
            y = chain.read(block.values + node * count, model.swept)
            both += equations.under(equations.zonal_pull(y, angle), y, angle)[0]
        first = pair * (2 * count)
        with chain.each_slope(both, block.rates() + first, block.held + first) as (slopes, rates, held):
            for variable, (a, b) in enumerate(zip(slopes[:count], slopes[count:], strict=True)):
                for place, slope in ((variable, a + b), (count + variable, a - b)):
                    rates[place] = where(active, slope if model.conservative else slope + held[place], rates[place])
