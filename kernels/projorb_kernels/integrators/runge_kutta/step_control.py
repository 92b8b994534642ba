"""Accepting a step and sizing the next, for each lane on its own."""

from math import log2

from ...formulations.base import Arc
from ...lanes.arithmetic import at_least, at_most, rough_exp2, rough_log2, where
from ...lanes.values import Lanes, Mask, Num, is_constant
from ..layout import Code, Row, Setting
from .model import PairBlock

_SAFETY, _LEAST_CHANGE, _MOST_CHANGE = log2(0.8), log2(0.2), log2(3.0)
_DAMPING, _DAMPED_BELOW = 0.05, 0.5
_STALLED = 1e-11  # a step this short, in radians of the orbit
# A fixed step with a larger estimated error than this gives numbers that mean nothing.
_WORST_FIXED_ERROR = 1e-2


def first_step(block: PairBlock, arc: Arc) -> Num:
    """Unsigned, in the formulation's own variable."""
    fixed, power = block.settings[Setting.FIXED_STEP], block.model.tableau.error_power
    root = rough_exp2(rough_log2(block.settings[Setting.TOLERANCE]) * (0.25 / power))
    radians = at_most(10.0 * (root * root) * (root * root), 1.0)
    return where(fixed > 0.0, fixed, at_most(radians / (arc.frequency() * arc.time_rate()), arc.largest_step))


def judge(block: PairBlock, arc: Arc, squared_error: Lanes, reach: Num, possible: Mask) -> tuple[Mask, Num]:
    """Set NEXT_STEP. Returns which lanes accept their step, and their fault codes."""
    rows, power = block.rows, block.model.tableau.error_power
    tolerance, fixed = block.settings[Setting.TOLERANCE], block.settings[Setting.FIXED_STEP]
    size, is_fixed = abs(rows[Row.STEP]), fixed > 0.0
    ratio = squared_error * (1.0 / (tolerance * tolerance))

    change = _SAFETY - rough_log2(ratio) * (0.5 / power)
    if not arc.in_time:
        # Errors cancel round an orbit if the steps are even, so answer small changes slowly.
        damped = change * _DAMPING + at_least(change - _DAMPED_BELOW, 0.0)
        change = where(ratio <= 1.0, damped, change)
    if not is_constant(reach, 0):
        possible &= reach <= 1.0
        change = at_most(change, at_least(_SAFETY - 0.5 * rough_log2(abs(reach)), -1.0))
    possible &= squared_error >= 0.0
    accepted = possible & (is_fixed | (ratio <= 1.0))
    # No growth straight after a rejection.
    ceiling = where(possible, where(rows[Row.MEMORY] > 0.0, 0.0, _MOST_CHANGE), -1.0)
    rows[Row.MEMORY] = where(accepted, 0.0, 1.0)
    adaptive = at_most(size * rough_exp2(at_least(at_most(change, ceiling), _LEAST_CHANGE)), arc.largest_step)
    # Even a fixed step gives way where it would leave the conic.
    proposed = where(is_fixed, where(accepted, at_most(2.0 * size, fixed), 0.5 * size), adaptive)
    # A step that a force cut short, and that went well, says nothing against the longer one.
    untried = accepted & (size < rows[Row.NEXT_STEP]) & (proposed > size)
    rows[Row.NEXT_STEP] = where(untried, at_least(proposed, rows[Row.NEXT_STEP]), proposed)

    seconds = rows[Row.NEXT_STEP] * arc.time_rate()
    moving = (seconds * arc.frequency() > 1e-14) & (seconds > 1e-18 * abs(rows[Row.TIME] - rows[Row.FIRST_TIME]))
    meaningless = is_fixed & possible & (squared_error > _WORST_FIXED_ERROR**2)
    fault = where(moving, Code.OK, Code.STEP_TOO_SMALL)
    if arc.needs_momentum:
        # A strong force can stall the variables, as when it turns the true longitude back. The orbit itself is fine.
        stalled = ~moving | ((seconds * arc.frequency() < _STALLED) & ~(is_fixed & accepted))
        fault = where(stalled, Code.NEEDS_COWELL, fault)
    return accepted & ~meaningless, where(meaningless, Code.STEP_TOO_LARGE, fault)
