"""The vector routines that give states inside the last step."""

import numpy as np

from ...forces.base import Point
from ...formulations.base import AngularArc, Arc
from ...geometry.acceleration import Acceleration
from ...lanes.arithmetic import at_least, at_most, where
from ...lanes.duals import Dual, plain, to_record
from ...lanes.flow import loop, mapped, repeat, without_slopes
from ...lanes.memory import Index, Memory, Numbers
from ...lanes.values import Num, trace
from ..layout import Record, Row, Setting
from .model import PairBlock
from .stages import evaluate_stages, stage_sum

_MOST_ITERATIONS = 60
_PASS_VECTORS = 16


def interpolate(block: PairBlock) -> None:
    """Store the interpolant of every lane's last step."""
    tableau, count = block.model.tableau, block.model.variable_count
    if extra := range(tableau.step_stages, len(tableau.stages)):
        evaluate_stages(block, block.arc(block.state), block.rows[Row.STEP], extra)
    with loop(0, count) as k:
        delta = stage_sum(block, tableau.stages[tableau.end_stage], k)
        bend = block.stages[k] - delta
        terms = [delta, bend, delta - block.stages[k + tableau.end_stage * count] - bend]
        for term, value in enumerate(terms + [stage_sum(block, weights, k) for weights in tableau.dense]):
            block.interpolant[k + term * count] = value
    if isinstance(arc := block.arc(block.state), AngularArc):
        _fit_delay(block, arc)


def _fit_delay(block: PairBlock, arc: AngularArc) -> None:
    """Put the whole delay in place of the interpolant's last variable, so that Newton's method needs no other."""
    terms, count = 3 + len(block.model.tableau.dense), block.model.variable_count
    nodes = np.sin(0.5 * np.pi * np.arange(1, terms + 1) / terms) ** 2
    basis = np.cumprod([1.0 - nodes if term % 2 else nodes for term in range(terms)], axis=0)
    delays = Numbers.on_stack(terms)
    delays.write(nodes.tolist())
    with loop(0, terms) as node:
        theta = plain(delays[node])
        delays[node] = arc.delay(theta * block.rows[Row.STEP], _variables(block, arc, theta))
    for term, weights in enumerate(np.linalg.inv(basis.T).tolist()):
        block.interpolant[term * count + arc.variable_count - 1] = sum(w * delays[k] for k, w in enumerate(weights))


def _variables(block: PairBlock, arc: Arc, theta: Num) -> list[Num]:
    return mapped(lambda k, start: start + _change(block, k, theta)[0], arc.initial())


def _fraction(block: PairBlock, time: Num) -> Num:
    """Of the last step, at this time."""
    elapsed = (time - block.rows[Row.TIME]) - block.time_remainder[0]
    return elapsed / block.rows[Row.STEP] if block.model.arc.in_time else _solve_for_time(block, elapsed)


def _record(block: PairBlock, theta: Num) -> list[Num]:
    arc, x = block.arc(block.state), theta * block.rows[Row.STEP]
    r, v = arc.to_cartesian(arc.state_at(x, _variables(block, arc, theta)), block.mu)
    record = to_record([*r, *v], block.model.record.slopes)
    if block.model.record is Record.STATE_AND_ANGLE:
        record.append(np.nan if arc.in_time else block.angle[0] + x)
    return record


def sample_due(block: PairBlock) -> None:
    """Put each lane's record at its DUE time in place of its input. Lanes with few outputs share this call."""
    # NaN keeps the other lanes from holding up Newton's method.
    time = where(block.is_due(), block.rows[Row.DUE], np.nan)
    for k, value in enumerate(_record(block, _fraction(block, time))):
        block.input[k] = value


def release(block: PairBlock) -> None:
    """Put each lane's record at the start of its last step in place of its input. That step may have failed."""
    arc, wait = block.arc(block.state), -block.time_remainder[0]
    r, v = arc.to_cartesian(arc.state, block.mu)
    if isinstance(wait, Dual):
        # The wait is next to nothing, but its slopes are not.
        start = block.plain_arc(block.state).start
        with without_slopes():
            at = Point(start, block.rows[Row.TIME], block.mu)
            pull = sum((force.acceleration(at, own) for force, own in block.forces()), Acceleration()).inertial(at.q)
        r, v = r + v * wait, v + (pull - at.q * (block.mu * at.u * at.u)) * wait
    for k, value in enumerate(to_record([*r, *v], block.model.record.slopes)):
        block.input[k] = value
    if block.model.record is Record.STATE_AND_ANGLE:
        block.input[6] = block.angle[0]


def sample(block: PairBlock, times: Memory, count: Index, out: Memory) -> None:
    """Write one orbit's records at `count` times. Here the lanes are times, not orbits."""
    width, fractions = trace().width, Numbers.on_stack(_PASS_VECTORS)

    def places(vector: Index) -> list[Index]:
        # Spare lanes repeat the last time, so no store needs a branch.
        return [(vector * width + lane).at_most(count - 1) for lane in range(width)]

    # Two short loops overlap their iterations in the processor, where one long one would not.
    vectors = (count + (width - 1)) // width
    with loop(0, vectors, _PASS_VECTORS) as start:
        stop = (start + _PASS_VECTORS).at_most(vectors)
        with loop(start, stop) as vector:
            fractions[vector - start] = _fraction(block, times.gather(places(vector)))
        with loop(start, stop) as vector:
            out.scatter(places(vector), _record(block, fractions[vector - start]))


def _change(block: PairBlock, variable: Index | int, theta: Num) -> tuple[Num, Num]:
    """A variable's change at the fraction theta of the step, and the derivative of that."""
    value, slope, rest = 0.0, 0.0, 1.0 - theta
    for term in reversed(range(3 + len(block.model.tableau.dense))):
        inner = value + block.interpolant[term * block.model.variable_count + variable]
        value, slope = (inner * rest, slope * rest - inner) if term % 2 else (inner * theta, slope * theta + inner)
    return value, slope


def _solve_for_time(block: PairBlock, target: Num) -> Num:
    """The fraction of the step at which `target` seconds have passed, by Newton's method."""
    arc, size, duration, elapsed = block.arc(block.state), block.rows[Row.STEP], plain(block.duration[0]), plain(target)
    assert isinstance(arc, AngularArc)

    def newton_step(theta: Num) -> Num:
        time, rate, _ = arc.kepler_time(theta * size)
        delay, delay_rate = _change(block, arc.variable_count - 1, theta)
        return (target - time - delay) / plain(rate * size + delay_rate)

    # First guess: the cubic with the right slopes at both ends, kept monotonic.
    first_slope = at_most(duration / (size * plain(arc.time_rate())), 3.0) - 1.0
    last_slope = at_most(duration / (size * block.plain_arc(block.next_state).time_rate()), 3.0) - 1.0
    share = elapsed * (1.0 / duration)
    rest = 1.0 - share
    # Newton's error is about the curvature times the square of its last correction.
    curvature = 2.0 * (abs(first_slope) + abs(last_slope)) + 0.002
    enough = at_least(0.1 * block.settings[Setting.TOLERANCE], 1e-17)
    enough = where(block.settings[Setting.FIXED_STEP] > 0.0, 1e-17, enough) / curvature

    carried = Numbers.on_stack(2)
    carried.write([share + share * rest * (first_slope * rest - last_slope * share), 1.0])
    with repeat(_MOST_ITERATIONS) as while_any:
        theta, last = map(plain, carried.read(2))
        # A settled lane stays as it is, so its result does not depend on its neighbours.
        correction = where(last * last > enough, plain(newton_step(theta)), 0.0)
        carried.write([at_least(at_most(theta + correction, 1.0), 0.0), correction])
        while_any(correction * correction > enough)
    theta = plain(carried[0])
    # At the root, one more step changes nothing but the slopes.
    return Dual(theta, newton_step(theta).slopes) if isinstance(target, Dual) else theta
