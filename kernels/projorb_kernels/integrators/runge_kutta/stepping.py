"""The vector routines that start orbits and take one step for a whole block."""

from ...forces.base import Heading, Point
from ...forces.fitted import SEGMENT, Fitted
from ...formulations.base import AngularArc, Arc
from ...geometry.projective import Coordinates
from ...geometry.vectors import Vector
from ...lanes.arithmetic import at_most, where
from ...lanes.duals import from_record, plain
from ...lanes.flow import without_slopes
from ...lanes.memory import Index
from ...lanes.values import Mask, Num
from ..layout import Code, Record, Row, Setting
from .model import PairBlock
from .stages import evaluate_stages, stage_sum, weighted_sum
from .step_control import first_step, judge

# Below this ratio of semi-latus rectum to radius, an orbit moves on to Cowell's equations.
_LEAST_LATUS_RATIO = 1e-4
# A step that comes within this fraction of the minimum radius is searched for an impact.
_GROUND_MARGIN = 0.005
_ROUND = 0.03  # the squared eccentricity under which an orbit counts as round
_MOST_TORQUE = 0.2  # the share of the squared angular momentum that a fixed step may change
_MOST_DELAY = 0.1  # and of its time that may be a delay on the conic; more means that the angle is about to stall


def begin(block: PairBlock) -> Mask:
    """Start the FRESH lanes from their input. Returns those that cannot take a step."""
    model, rows, fresh = block.model, block.rows, block.flag(Row.FRESH)
    cartesian = from_record([block.input[k] for k in range(model.record)], model.record.slopes)
    state = model.arc.from_cartesian(Vector(*cartesian[:3]), Vector(*cartesian[3:]), block.mu)
    arc = model.arc(state, block.mu)
    block.state.write(where(fresh, state, block.state.read(len(state))))
    if model.conservative:
        block.energy[0] = where(fresh, block.total_energy(arc.start), block.energy[0])
    block.time_remainder[0] = where(fresh, 0.0, block.time_remainder[0])
    if model.record is Record.STATE_AND_ANGLE:
        block.angle[0] = where(fresh, block.input[6], block.angle[0])
    fault = _momentum_fault(block, arc.start)
    starting = {
        Row.NEXT_STEP: first_step(block, model.arc([plain(x) for x in state], block.mu)),
        Row.FAULT: fault,
        Row.ACCEPTED: 0.0,
        Row.MEMORY: 0.0,
    }
    for row, value in starting.items():
        rows[row] = where(fresh, value, rows[row])
    rows[Row.FRESH] = 0.0
    return fresh & (abs(rows[Row.FAULT]) > 0.0)


def step(block: PairBlock) -> Index:
    """Attempt one step in every lane. Returns the bits of the lanes that need the loop's attention.

    The step stays in the workspace, for the interpolant, until the next call commits it.
    """
    _commit(block)
    block.rows[Row.STEP] = block.settings[Setting.DIRECTION] * _prepared_step(block)
    evaluate_stages(block, block.arc(block.state), block.rows[Row.STEP], range(block.model.tableau.step_stages))
    return block.in_parts(_finish)


def _prepared_step(block: PairBlock) -> Num:
    """Get the forces ready, and cut the controller's step to what they allow."""
    arc, size, direction = block.plain_arc(block.state), block.rows[Row.NEXT_STEP], block.settings[Setting.DIRECTION]
    with without_slopes():
        at = Point(arc.start, block.rows[Row.TIME], block.mu)
        # On a round orbit every step meets the same features, and error control sees to them. On an eccentric one
        # they come suddenly, and where an error changes the period most.
        e = at_most(at.eccentricity(), 0.9)
        heading = Heading(direction, block.settings[Setting.TOLERANCE] * (1.0 - e) * (1.0 + _ROUND / (e * e + 1e-9)))
        for force, own in block.forces():
            if (seconds := force.prepare(at, own, heading)) is not None:
                size = at_most(arc.step_within(seconds, direction), size)
    return size


def _force_fault(block: PairBlock, accepted: Mask, fault: Num) -> Num:
    """At the end of a good step, a force may know of a reason to stop."""
    end, direction = block.plain_arc(block.next_state).start, block.settings[Setting.DIRECTION]
    with without_slopes():
        at = Point(end, block.rows[Row.REACHED], block.mu)
        for force, own in block.forces():
            stops = {Code.IMPACT: force.hits(at, own), Code.STEP_TOO_SMALL: force.breaks_down(at, own, direction)}
            for code, mask in stops.items():
                fault = fault if mask is None else where(accepted & mask, code, fault)
    return fault


def _finish(block: PairBlock) -> Mask:
    """Form the step's end from its stages, and judge it."""
    model, rows, tableau = block.model, block.rows, block.model.tableau
    direction, arc, size = block.settings[Setting.DIRECTION], block.arc(block.state), rows[Row.STEP]
    change = weighted_sum(block, tableau.stages[tableau.end_stage])
    variables, judged = range(model.variable_count), block.plain_arc(block.state)
    error = judged.squared_error([plain(stage_sum(block, tableau.error, k)) for k in variables])
    if weights := tableau.coarse_solution:
        coarse = judged.squared_error([plain(change[k] - stage_sum(block, weights, k)) for k in variables])
        error = error * error / (error + 0.01 * coarse + 1e-300)

    y = [start + delta for start, delta in zip(arc.initial(), change, strict=True)]
    state = model.arc.constrained(arc.state_at(size, y))
    if model.conservative:
        state = _with_first_energy(block, state)
    block.next_state.write(state)
    end, duration = model.arc.coordinates(state, block.mu), arc.elapsed(size, y)
    block.duration[0] = duration

    possible = (end.u > 0.0) & (direction * duration > 0.0)
    if any(isinstance(force, Fitted) for force in model.forces):
        possible &= direction * duration <= SEGMENT
    if model.arc.needs_momentum:
        # The variables are singular with no momentum, and a fixed step has no error control to tell it so.
        gentle = abs(plain(end.p.squared() - arc.start.p.squared())) < _MOST_TORQUE * plain(arc.start.p.squared())
        if isinstance(arc, AngularArc):
            gentle &= abs(plain(arc.delay(size, y))) < _MOST_DELAY * abs(plain(duration))
        possible &= gentle | ~(block.settings[Setting.FIXED_STEP] > 0.0)
    accepted, fault = judge(block, judged, error, plain(arc.reach(size, y)), possible)

    rows[Row.STEPS] = rows[Row.STEPS] + 1.0
    rows[Row.EVALUATIONS] = rows[Row.EVALUATIONS] + float(tableau.step_stages)
    rows[Row.REACHED] = rows[Row.TIME] + plain(block.time_remainder[0] + where(accepted, duration, 0.0))
    fault = where(accepted & (abs(fault) < 1.0), _momentum_fault(block, end), fault)
    fault = _force_fault(block, accepted, fault)
    fault = where(rows[Row.STEPS] >= block.settings[Setting.MAX_STEPS], Code.MAX_STEPS, fault)
    near_ground = accepted & _near_ground(block, arc, end)
    rows[Row.ACCEPTED], rows[Row.NEAR_GROUND] = where(accepted, 1.0, 0.0), where(near_ground, 1.0, 0.0)
    rows[Row.FAULT] = fault
    due = direction * (rows[Row.REACHED] - rows[Row.DUE]) >= 0.0
    return block.flag(Row.LIVE) & ((accepted & due) | near_ground | (abs(fault) > 0.0))


def _commit(block: PairBlock) -> None:
    accepted, count = block.flag(Row.ACCEPTED), block.model.arc.state_size
    block.state.write(where(accepted, block.next_state.read(count), block.state.read(count)))
    if block.model.record is Record.STATE_AND_ANGLE:
        block.angle[0] = block.angle[0] + where(accepted, block.rows[Row.STEP], 0.0)
    block.advance_time(block.time_remainder, where(accepted, block.duration[0], 0.0))


def _with_first_energy(block: PairBlock, state: list[Num]) -> list[Num]:
    """The least change of radius and speed that restores the energy.

    An energy error changes the period, so left alone it grows quadratically along track.
    """
    x = block.model.arc.coordinates(state, block.mu)
    kinetic, potential = x.speed_squared, block.mu * x.u
    share = (block.energy[0] - block.total_energy(x)) / (kinetic * kinetic + potential * potential)
    return block.model.arc.stretched(state, share * potential, share * kinetic, block.mu)


def _momentum_fault(block: PairBlock, x: Coordinates) -> Num:
    if not block.model.arc.needs_momentum:
        return 0.0
    return where(x.p.squared() * x.u > _LEAST_LATUS_RATIO * block.mu, Code.OK, Code.NEEDS_COWELL)


def _near_ground(block: PairBlock, arc: Arc, end: Coordinates) -> Mask:
    """Whether either end of the step is low, or it passes a low periapsis of either end's conic."""
    radius, direction = block.settings[Setting.MIN_RADIUS] * (1.0 + _GROUND_MARGIN), block.settings[Setting.DIRECTION]

    def conic_is_low(x: Coordinates) -> Mask:
        # The squared radial speed that the conic has at `radius`, times radius².
        twice_energy = x.speed_squared - 2.0 * block.mu * x.u
        return (twice_energy * radius + 2.0 * block.mu) * radius > x.p.squared()

    turned = (direction * arc.start.w > 0.0) & (direction * end.w < 0.0)
    low_end = (arc.start.u * radius > 1.0) | (end.u * radius > 1.0)
    return low_end | (turned & (conic_is_low(arc.start) | conic_is_low(end)))
