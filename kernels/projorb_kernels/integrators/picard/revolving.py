"""The vector routines that start a block of orbits and take it through one revolution."""

from contextlib import nullcontext
from math import pi

from ...geometry import time_element
from ...geometry.angles import Turn
from ...geometry.vectors import Vector
from ...lanes.arithmetic import at_least, sqrt, where
from ...lanes.duals import from_record, plain
from ...lanes.flow import if_any, if_positive, loop, without_slopes
from ...lanes.memory import Index, Memory, Numbers, indices, plain_rows
from ...lanes.values import Mask, Num
from ..layout import Code, Record, Row, Setting
from . import choice, holding, limits
from .iteration import Iteration, guess
from .model import DONE, PAIRS, TABLE, PicardBlock, potential
from .nodes import LAST, NEXT_TO_LAST, WEIGHT
from .slopes import settle_slopes
from .sweeps import inertial_point, local_point

_START = Turn(1.0, 0.0)
_SURVEY_EVERY, _LEEWAY = 8, 10.0  # revolutions between checks of the nodes, and the errors that they let pass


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
    x = revolution.planar(revolution.initial(), _START)
    zonal = potential(block.zonal_forces(), local_point(revolution, revolution.initial(), _START))
    # From the Cartesian state itself, since the period is no better than this number.
    block.next_k[0] = k = sqrt(2.0 * (block.mu / r.norm() - zonal) - v.squared())
    block.next_state.write(state)
    block.next_periodic[0] = time_element.periodic(x, k, block.mu)
    block.time_remainder[0] = block.duration[0] = block.contraction[0] = block.held_size[0] = rows[Row.NEAR_GROUND] = (
        0.0
    )
    block.size[0] = -1.0  # until the first sweep
    if model.record is Record.STATE_AND_ANGLE:
        block.angle[0] = block.input[6] - block.settings[Setting.DIRECTION] * (2.0 * pi)


def revolve(block: PicardBlock) -> Index:
    """Attempt one revolution in every lane. Returns the bits of the lanes that need the loop's attention.

    A lane that fails leaves the block, so all that stay have the same history.
    """
    rows, direction, needed = block.rows, block.settings[Setting.DIRECTION], _start(block)
    outgrown = needed > rows[Row.NODES]
    guess(block)
    with without_slopes():
        iteration = Iteration(PicardBlock(block.model, rows.memory, block.settings), block.flag(Row.LIVE) & ~outgrown)
        converged = iteration.run()
    if block.model.record.slopes:
        (lanes := plain_rows(1))[0] = where(block.flag(Row.LIVE) & ~outgrown & converged, 1.0, 0.0)
        with block.registers(lanes) as (part, own_lanes):
            settle_slopes(part, own_lanes[0] > 0.0)
    change, tail = _sum_up(block)

    revolution, start_k = block.revolution(), block.k[0]
    y = [start + delta for start, delta in zip(block.initial(), change, strict=True)]
    if not block.model.repeats:
        y[-2] = y[-2] - holding.missed_work(block) / plain(start_k)
    block.next_state.write(revolution.next_state(y[: block.model.elements]))
    k, end = block.k_of(y, start_k)[0], revolution.planar(y, _START)
    block.next_k[0], block.next_periodic[0] = k, time_element.periodic(end, k, block.mu)
    whole_turn = (2.0 * pi) * direction * block.mu
    block.duration[0] = duration = (whole_turn + block.scaled_time(y, end, start_k)) / (start_k * start_k * start_k)

    excess = tail / (limits.largest_tail(block) * limits.largest_tail(block))
    possible = (
        converged & _clear_of_ground(block, iteration.closest[0]) & (direction * duration > 0.0) & (excess >= 0.0)
    )
    accepted = possible & (excess <= 1.0) & ~outgrown
    rows[Row.STEPS] = rows[Row.STEPS] + where(accepted, 1.0, 0.0)
    rows[Row.ACCEPTED] = where(accepted, 1.0, 0.0)
    rows[Row.REACHED] = rows[Row.TIME] + where(accepted, plain(block.time_remainder[0] + duration), 0.0)
    rows[Row.FAULT] = where(rows[Row.STEPS] >= block.settings[Setting.MAX_STEPS], Code.MAX_STEPS, Code.OK)
    with if_any(block.flag(Row.LIVE) & ~accepted):
        count = where(outgrown, needed, choice.more_nodes(block, excess))
        code = where((outgrown | possible) & _survey(block).pays(count), Code.NEEDS_NODES, Code.NEEDS_PAIR)
        rows[Row.FAULT], rows[Row.WANTED] = where(accepted, rows[Row.FAULT], code), count
    return Index((block.is_due() | (block.flag(Row.LIVE) & (abs(rows[Row.FAULT]) > 0.0))).bits())


def _survey(block: PicardBlock) -> choice.Survey:
    revolution = block.plain_revolution()
    at = inertial_point(revolution, revolution.initial(), _START)
    return choice.Survey(block, at.position, at.velocity)


def _start(block: PicardBlock) -> Num:
    """Commit the last revolution, and look ahead. Returns the nodes that a changing orbit has come to need."""
    done, needed = block.shared.index(DONE) + 1, plain_rows(1)
    block.shared.set_index(DONE, done)
    block.state.write(block.next_state.read(block.model.revolution.state_size))
    block.k[0], block.periodic[0] = block.next_k[0], block.next_periodic[0]
    if block.model.record is Record.STATE_AND_ANGLE:
        block.angle[0] = block.angle[0] + block.settings[Setting.DIRECTION] * (2.0 * pi)
    block.advance_time(block.time_remainder, block.duration[0])
    with if_positive(1 - done) if block.model.conservative else nullcontext():
        _set_scales(block, survey := _survey(block))
    if not block.model.conservative:
        survey.note_held()
        with if_positive(done % _SURVEY_EVERY - (_SURVEY_EVERY - 2)):
            needed[0] = survey.nodes(_LEEWAY)
        needed[0] = where(survey.suits(block.rows[Row.NODES]), needed[0], float("inf"))
    return needed[0]


def _set_scales(block: PicardBlock, survey: choice.Survey) -> None:
    e, k, latus = survey.eccentricity, plain(block.k[0]), survey.conic.latus
    fastest = sqrt(block.mu * latus) / (survey.periapsis * survey.periapsis)  # dτ/dt
    scales = *block.plain_revolution().scales(1.0 / (1.0 - e)), *[2.0 / k] * (not block.model.conservative)
    for place, scale in enumerate([*scales, fastest / (k * k * k)]):
        block.scales[place] = scale * scale
    block.eccentricity[0], block.rows[Row.PERIOD] = e, survey.period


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
    x = block.plain_revolution().planar(block.plain_revolution().initial(), _START)
    centre = block.mu / (x.momentum * x.momentum)
    gap = pi * pi / block.rows[Row.NODES]
    curvature = at_least(closest - centre, 0.0) * 1.5 + 8.0 * (block.size[0] + block.held_size[0]) * closest
    # The nodes are those of the last guess, which is good to 2e-5.
    return (closest * (1.0 + 2e-5) + 0.125 * (gap * gap) * curvature) * block.settings[Setting.MIN_RADIUS] < 1.0
