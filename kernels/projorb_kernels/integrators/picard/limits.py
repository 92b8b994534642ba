"""The errors that a revolution is held to, as fractions of the radius.

They are set so that the errors of a run are like DOP853's at the same tolerance (benchmarks/tolerance.py).
Truncation inside a revolution does not add up from one to the next. The iteration's error does, and an error
in the energy changes the period, so it grows with the square of time. DOP853's longest
step bounds its error however loose the tolerance is, and the shares of the forces' own size do the same here.
"""

from ...forces.base import Force
from ...lanes.arithmetic import at_most
from ...lanes.values import Num
from ..layout import Row, Setting
from .model import PicardBlock

_LOW_PERIOD = 6600.0  # s


def truncation(block: PicardBlock) -> Num:
    """Of the last terms of the series. Those that interpolate the force lose less than these say."""
    return (0.1 if block.model.conservative else 1.0) * block.settings[Setting.TOLERANCE]


def largest_tail(block: PicardBlock) -> Num:
    """Beyond this they fail a revolution. A shadow's edge and a field's ripples show in them more than in position."""
    count = block.rows[Row.NODES]
    ripples = 0.0 if block.model.repeats else count * count * count * (1.0 / 200.0)
    return truncation(block) * (ripples + (10.0 if block.shadowed() else 1.0))


def _lowness(block: PicardBlock) -> Num:
    """1 for a low orbit under a field, and falling fast with its period.

    Only while the Earth turns little in a revolution is the error of holding a field made up for, and does it
    differ from one revolution to the next. Higher up, orbits are often resonant.
    """
    if block.model.repeats:
        return 0.0
    ratio = _LOW_PERIOD / block.rows[Row.PERIOD]
    return at_most((ratio * ratio) * (ratio * ratio), 1.0)


def energy(block: PicardBlock) -> Num:
    """At the end of a revolution."""
    return (0.003 + 0.03 * _lowness(block)) * block.settings[Setting.TOLERANCE]


def aliasing(block: PicardBlock) -> Num:
    return at_most(3e-6 * block.held_size[0], energy(block)) + 1e-19


def holding(block: PicardBlock, force: Force) -> Num:
    """Of a held force's steepness times the drift from where it was evaluated."""
    if block.model.repeats:
        return at_most(2e-5 * block.held_size[0], 0.3 * energy(block)) + 1e-19
    # With a field there is no guess at the held forces from the revolutions before, so the drift is steady.
    share = _lowness(block) * block.settings[Setting.TOLERANCE] * (0.03 if force.repeats else 1.8)
    return at_most((2e-4 * _lowness(block)) * block.held_size[0], share) + 1e-19


def squared_iteration(block: PicardBlock) -> Num:
    limit = at_most(5e-6 * block.size[0], (0.002 + 0.02 * _lowness(block)) * block.settings[Setting.TOLERANCE])
    return limit * limit
