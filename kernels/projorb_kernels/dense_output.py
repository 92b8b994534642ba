"""The vector routines that give states inside the last step."""

import numpy as np

from .formulations.base import AngularArc, Arc
from .lanes.arithmetic import at_least, at_most, where
from .lanes.flow import loop, repeat
from .lanes.memory import Index, Memory, Numbers
from .lanes.values import Num, trace
from .layout import Record, Row, Setting
from .model import Block
from .stages import evaluate_stages, weighted_sum

_MOST_ITERATIONS = 60
_PASS_VECTORS = 16


def interpolate(block: Block) -> None:
    """Store the interpolant of every lane's last step."""
    tableau, count = block.model.tableau, block.model.variable_count
    if extra := range(tableau.step_stages, len(tableau.stages)):
        evaluate_stages(block, block.arc(block.state), block.rows[Row.STEP], extra)
    change = weighted_sum(block, tableau.stages[tableau.end_stage])
    for k, delta in enumerate(change):
        bend = block.stages[k] - delta
        for term, value in enumerate([delta, bend, delta - block.stages[tableau.end_stage * count + k] - bend]):
            block.interpolant[term * count + k] = value
    for term, weights in enumerate(tableau.dense, start=3):
        (block.interpolant + term * count).write(weighted_sum(block, weights))
    if isinstance(arc := block.arc(block.state), AngularArc):
        _fit_delay(block, arc)


def _fit_delay(block: Block, arc: AngularArc) -> None:
    """Put the whole delay in place of the interpolant's last variable, so that Newton's method needs no other."""
    terms, count = 3 + len(block.model.tableau.dense), block.model.variable_count
    nodes = np.sin(0.5 * np.pi * np.arange(1, terms + 1) / terms) ** 2
    basis = np.cumprod([1.0 - nodes if term % 2 else nodes for term in range(terms)], axis=0)
    delays = Numbers.on_stack(terms)
    delays.write(nodes.tolist())
    with loop(0, terms) as node:
        delays[node] = arc.delay(delays[node] * block.rows[Row.STEP], _variables(block, arc, delays[node]))
    for term, weights in enumerate(np.linalg.inv(basis.T).tolist()):
        block.interpolant[term * count + arc.variable_count - 1] = sum(w * delays[k] for k, w in enumerate(weights))


def _variables(block: Block, arc: Arc, theta: Num) -> list[Num]:
    return [start + _change(block, k, theta)[0] for k, start in enumerate(arc.initial())]


def sample(block: Block, times: Memory, count: Index, out: Memory) -> None:
    """Write one orbit's Cartesian states at `count` times. Here the lanes are times, not orbits."""
    arc, size, width = block.arc(block.state), block.rows[Row.STEP], trace().width
    fractions = Numbers.on_stack(_PASS_VECTORS).rows.memory

    def places(first: Index) -> list[Index]:
        # Spare lanes repeat the last time, so no store needs a branch.
        return [(first + lane).at_most(count - 1) for lane in range(width)]

    # Two short loops overlap their iterations in the processor, where one long one would not.
    with loop(0, count, _PASS_VECTORS * width) as start:
        stop = (start + _PASS_VECTORS * width).at_most(count)
        with loop(start, stop, width) as first:
            elapsed = (times.gather(places(first)) - block.rows[Row.TIME]) - block.time_remainder[0]
            theta = _solve_for_time(block, arc, elapsed) if isinstance(arc, AngularArc) else elapsed / size
            fractions.store(first - start, theta)
        with loop(start, stop, width) as first:
            theta = fractions.load(first - start)
            r, v = arc.to_cartesian(arc.state_at(theta * size, _variables(block, arc, theta)), block.mu)
            record = [*r, *v]
            if block.model.record is Record.STATE_AND_ANGLE:
                record.append(np.nan if arc.in_time else block.angle[0] + theta * size)
            out.scatter(places(first), record)


def _change(block: Block, variable: int, theta: Num) -> tuple[Num, Num]:
    """A variable's change at the fraction theta of the step, and the derivative of that."""
    value, slope, rest = 0.0, 0.0, 1.0 - theta
    for term in reversed(range(3 + len(block.model.tableau.dense))):
        inner = value + block.interpolant[term * block.model.variable_count + variable]
        value, slope = (inner * rest, slope * rest - inner) if term % 2 else (inner * theta, slope * theta + inner)
    return value, slope


def _solve_for_time(block: Block, arc: AngularArc, elapsed: Num) -> Num:
    """The fraction of the step at which `elapsed` seconds have passed, by Newton's method."""
    size, duration = block.rows[Row.STEP], block.duration[0]
    # First guess: the cubic with the right slopes at both ends, kept monotonic.
    first_slope = at_most(duration / (size * arc.time_rate()), 3.0) - 1.0
    last_slope = at_most(duration / (size * block.arc(block.next_state).time_rate()), 3.0) - 1.0
    share = elapsed * (1.0 / duration)
    rest = 1.0 - share
    # Newton's error is about the curvature times the square of its last correction.
    curvature = 2.0 * (abs(first_slope) + abs(last_slope)) + 0.002
    enough = at_least(0.1 * block.settings[Setting.TOLERANCE], 1e-17)
    enough = where(block.settings[Setting.FIXED_STEP] > 0.0, 1e-17, enough) / curvature

    carried = Numbers.on_stack(2)
    carried.write([share + share * rest * (first_slope * rest - last_slope * share), 1.0])
    with repeat(_MOST_ITERATIONS) as while_any:
        theta, last = carried.read(2)
        time, rate, _ = arc.kepler_time(theta * size)
        delay, delay_rate = _change(block, arc.variable_count - 1, theta)
        # A settled lane stays as it is, so its result does not depend on its neighbours.
        correction = where(last * last > enough, (elapsed - time - delay) / (rate * size + delay_rate), 0.0)
        carried.write([at_least(at_most(theta + correction, 1.0), 0.0), correction])
        while_any(correction * correction > enough)
    return carried[0]
