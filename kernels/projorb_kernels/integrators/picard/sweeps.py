"""One Picard sweep: integrate the guessed rates to the nodes, and evaluate the rates there."""

from collections.abc import Callable
from math import comb
from typing import NamedTuple

from ...geometry import time_element
from ...geometry.angles import Turn
from ...lanes.arithmetic import at_least
from ...lanes.duals import plain
from ...lanes.flow import loop, over_slopes
from ...lanes.memory import Index, Numbers, constants, plain_rows
from ...lanes.values import Num
from .model import DONE, HISTORY, PicardBlock, local_point
from .nodes import WEIGHT


def set_guess(block: PicardBlock, rate: Callable[[Index], Num]) -> None:
    """rate(place) gives each number of the guess."""
    nodes, count, stride = block.nodes, block.model.swept, block.model.integrated
    guess, totals = block.guess, Numbers.on_stack(count)
    totals.write([0.0] * count)
    with loop(0, nodes.pairs) as pair:
        weight = nodes.constant(pair, WEIGHT)
        for k in range(count):
            place = pair * (2 * stride) + k
            guess[place], guess[place + stride] = (both := rate(place)), rate(place + stride)
            totals[k] = totals[k] + weight * both
    block.middle.write([start + 0.5 * totals[k] for k, start in enumerate(block.revolution().initial())])


def extrapolation(block: PicardBlock) -> Callable[[Index], Num]:
    """The rates of the polynomial through those of the revolutions before, of which there must be one."""
    known = block.shared.index(DONE).at_most(HISTORY)
    table = constants([(-1) ** ago * comb(order, ago + 1) for order in range(1, HISTORY + 1) for ago in range(HISTORY)])
    past = [(table[(known - 1) * HISTORY + ago], block.rates(known.at_most(ago + 1))) for ago in range(HISTORY)]
    return lambda place: sum((factor * rates[place] for factor, rates in past), 0.0)


def _integrate(block: PicardBlock) -> None:
    nodes, count, stride = block.nodes, block.model.swept, block.model.integrated
    with over_slopes(block.guess, block.values, block.middle) as (guess, values, middle), loop(0, nodes.pairs) as pair:
        row, sums = nodes.integral_row(pair), Numbers.on_stack(2 * count)
        sums.write([*[0.0] * count, *middle.read(count)])
        with loop(0, nodes.pairs) as other:
            for half in range(2):
                for k in range(count):
                    term = row[other * 2 + half] * guess[(other * 2 + half) * stride + k]
                    sums[half * count + k] = sums[half * count + k] + term
        for k in range(count):
            values[pair * (2 * stride) + k] = sums[count + k] + sums[k]
            values[pair * (2 * stride) + stride + k] = sums[count + k] - sums[k]


class Swept(NamedTuple):
    change: Num  # the mean square of the scaled change from the guess
    closest: Num  # the largest u at a node


def sweep(block: PicardBlock) -> Swept:
    """Put the rates that the guess leads to into `rates`. The same guess gives the same bits again."""
    _integrate(block)
    nodes, count, stride = block.nodes, block.model.swept, block.model.integrated
    revolution, forces, k = block.revolution(), list(block.forces()), block.k[0]
    guess, values, rates, found = block.guess, block.values, block.rates(), plain_rows(count + 1)

    def rates_at(y: list[Num], angle: Turn) -> list[Num]:
        x, (push, potential) = revolution.planar(y, angle), block.zonal(forces, local_point(revolution, y, angle))
        found[count] = at_least(plain(x.u), found[count])
        variables, time, slip = revolution.rates(y, angle, push)
        return [
            *variables,
            time_element.element_rate(x, k, block.mu, potential, push.x, push.y) * time + block.mu * slip,
        ]

    with loop(0, nodes.pairs) as pair:
        first = pair * (2 * stride)
        one, other = (
            rates_at((values + first + side * stride).read(count), angle)
            for side, angle in enumerate(nodes.turns(pair))
        )
        for variable, (a, b) in enumerate(zip(one, other, strict=True)):
            for place, value in ((first + variable, a + b), (first + stride + variable, a - b)):
                rates[place] = value
                if variable < count:
                    gap = plain(value) - plain(guess[place])
                    found[variable] = found[variable] + gap * gap
    change = sum((block.scales[variable] * found[variable] for variable in range(count)), 0.0)
    return Swept(change * (0.25 / nodes.pairs.number()), found[count])
