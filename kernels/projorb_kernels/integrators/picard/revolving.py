"""The vector routines that start a block of orbits and take it through one revolution."""

from math import pi

from ...geometry import time_element
from ...geometry.angles import Turn
from ...geometry.vectors import Vector
from ...lanes.arithmetic import at_least, sqrt, where
from ...lanes.duals import from_record, plain
from ...lanes.flow import if_any, if_positive, loop, repeat
from ...lanes.memory import Index, Memory, Numbers, indices, plain_rows
from ...lanes.values import Mask, Num
from ..layout import Code, Record, Row, Setting
from . import choice
from .model import DONE, PAIRS, TABLE, PicardBlock, local_point
from .nodes import LAST, NEXT_TO_LAST, WEIGHT
from .sweeps import extrapolation, set_guess, sweep

_MOST_SWEEPS = 16
_LEAST_CONTRACTION = 2.0  # times the perturbation's size
START = Turn(1.0, 0.0)


def begin(block: PicardBlock) -> None:
    """Start every lane from its input. They all have the nodes of the first."""
    model, rows, backward = block.model, block.rows, block.settings[Setting.DIRECTION] < 0.0
    count = indices(rows[Row.NODES])[0]
    tables = Memory.at_address(block.settings.index(Setting.NODE_TABLES))
    block.shared.set_index(TABLE, tables.index(count + indices(where(backward, 1.0, 0.0))[0]))
    block.shared.set_index(PAIRS, count // 2)
    block.shared.set_index(DONE, -1)

    cartesian = from_record([block.input[k] for k in range(model.record)], model.record.slopes)
    r, v = Vector(*cartesian[:3]), Vector(*cartesian[3:])
    state = model.revolution.from_cartesian(r, v, block.mu)
    revolution = model.revolution(state, block.mu)
    x = revolution.planar(revolution.initial(), START)
    potential = block.zonal(list(block.forces()), local_point(revolution, revolution.initial(), START))[1]
    # From the Cartesian state itself, since the period is no better than this number.
    block.k[0] = k = sqrt(2.0 * (block.mu / r.norm() - potential) - v.squared())
    block.next_state.write(state)
    block.next_periodic[0] = time_element.periodic(x, k, block.mu)
    block.time_remainder[0] = block.duration[0] = block.contraction[0] = rows[Row.NEAR_GROUND] = 0.0
    block.size[0] = -1.0  # until the first sweep
    if model.record is Record.STATE_AND_ANGLE:
        block.angle[0] = block.input[6] - block.settings[Setting.DIRECTION] * (2.0 * pi)
    choice.set_scales(block, model.revolution([plain(number) for number in state], block.mu), plain(k))


def revolve(block: PicardBlock) -> Index:
    """Attempt one revolution in every lane. Returns the bits of the lanes that need the loop's attention.

    A lane that fails leaves the block, so all that stay have the same history.
    """
    rows, direction = block.rows, block.settings[Setting.DIRECTION]
    _commit(block)
    converged, closest = _iterate(block)
    change, tail = _sum_up(block)

    revolution, k = block.revolution(), block.k[0]
    y = [start + delta for start, delta in zip(revolution.initial(), change, strict=False)]
    block.next_state.write(revolution.next_state(y))
    block.next_periodic[0] = periodic = time_element.periodic(revolution.planar(y, START), k, block.mu)
    whole_turn = (2.0 * pi) * direction * block.mu
    block.duration[0] = duration = (whole_turn + (change[-1] + (periodic - block.periodic[0]))) / (k * k * k)

    excess = tail * (1.0 / choice.squared_truncation_limit(block))
    possible = converged & _clear_of_ground(block, closest) & (direction * duration > 0.0) & (excess >= 0.0)
    accepted = possible & (excess <= 1.0)
    rows[Row.STEPS] = rows[Row.STEPS] + where(accepted, 1.0, 0.0)
    rows[Row.ACCEPTED] = where(accepted, 1.0, 0.0)
    rows[Row.REACHED] = rows[Row.TIME] + where(accepted, plain(block.time_remainder[0] + duration), 0.0)
    rows[Row.FAULT] = where(rows[Row.STEPS] >= block.settings[Setting.MAX_STEPS], Code.MAX_STEPS, Code.OK)
    with if_any(block.flag(Row.LIVE) & ~accepted):
        rows[Row.FAULT] = where(accepted, rows[Row.FAULT], choice.after_failure(block, possible, excess))
        rows[Row.PERIOD] = plain(abs(whole_turn) / (k * k * k))
    return Index((block.is_due() | (block.flag(Row.LIVE) & (abs(rows[Row.FAULT]) > 0.0))).bits())


def _commit(block: PicardBlock) -> None:
    block.shared.set_index(DONE, block.shared.index(DONE) + 1)
    block.state.write(block.next_state.read(block.model.revolution.state_size))
    block.periodic[0] = block.next_periodic[0]
    if block.model.record is Record.STATE_AND_ANGLE:
        block.angle[0] = block.angle[0] + block.settings[Setting.DIRECTION] * (2.0 * pi)
    block.advance_time(block.time_remainder, block.duration[0])


def _iterate(block: PicardBlock) -> tuple[Mask, Num]:
    """Sweep until the error that is left is small. Returns which lanes got there, and their largest u.

    A sweep leaves its own change times the contraction, which is measured whenever two sweeps follow each other.
    """
    rows, done = block.rows, block.shared.index(DONE)
    with if_positive(done):
        set_guess(block, extrapolation(block))
    with if_positive(done * -1 + 1):
        set_guess(block, lambda _: 0.0)
    before, closest, active = (plain_rows(1) for _ in range(3))
    active[0] = rows[Row.LIVE]
    with repeat(_MOST_SWEEPS) as while_any:
        change, closest[0] = sweep(block)
        rows[Row.EVALUATIONS] = rows[Row.EVALUATIONS] + active[0] * rows[Row.NODES]
        with if_any(first := block.size[0] < 0.0):
            block.size[0] = where(first, sqrt(change), block.size[0])
        size = block.size[0]
        with if_any(again := (active[0] > 0.0) & (before[0] > 0.0)):
            measured = (change - 1e-28 * (size * size)) / before[0]  # changes near rounding tell nothing
            block.contraction[0] = where(again, at_least(measured, block.contraction[0]), block.contraction[0])
        left = change * at_least(block.contraction[0], _LEAST_CONTRACTION**2 * (size * size))
        unsettled = (
            (active[0] > 0.0) & (left > choice.squared_iteration_limit(block, size)) & (block.contraction[0] < 1.0)
        )
        active[0], before[0] = where(unsettled, 1.0, 0.0), change
        while_any(unsettled)
        # A settled lane keeps its guess, and so its bits, while its neighbours sweep on.
        guess, rates = block.guess, block.rates()
        set_guess(block, lambda place: where(unsettled, rates[place], guess[place]))
    return ~(active[0] > 0.0) & (block.contraction[0] < 1.0), closest[0]


def _sum_up(block: PicardBlock) -> tuple[list[Num], Num]:
    """Each variable's change over the revolution, and the squared scaled size of the last terms of their series."""
    nodes, count, rates = block.nodes, block.model.integrated, block.rates()
    totals, last = Numbers.on_stack(count), plain_rows(2 * count)
    totals.write([0.0] * count)
    with loop(0, nodes.pairs) as pair:
        for k in range(count):
            both, gap = rates[pair * (2 * count) + k], rates[pair * (2 * count) + count + k]
            totals[k] = totals[k] + nodes.constant(pair, WEIGHT) * both
            last[k] = last[k] + nodes.constant(pair, NEXT_TO_LAST) * plain(both)
            last[count + k] = last[count + k] + nodes.constant(pair, LAST) * plain(gap)
    squares = (0.1 * (last[k] * last[k]) + last[count + k] * last[count + k] for k in range(count))
    return totals.read(count), sum((block.scales[k] * square for k, square in enumerate(squares)), 0.0)


def _clear_of_ground(block: PicardBlock, closest: Num) -> Mask:
    """Between two nodes, u rises above the larger by at most an eighth of its curvature times the gap squared."""
    x = block.plain_revolution().planar(block.plain_revolution().initial(), START)
    centre = block.mu / (x.momentum * x.momentum)
    gap = pi * pi / block.rows[Row.NODES]
    curvature = at_least(closest - centre, 0.0) * 1.5 + 8.0 * block.size[0] * closest
    # The nodes are those of the last guess, which is good to 2e-5.
    return (closest * (1.0 + 2e-5) + 0.125 * (gap * gap) * curvature) * block.settings[Setting.MIN_RADIUS] < 1.0
