"""The errors that a revolution is held to, as fractions of the radius.

They are set so that the errors of a run are like DOP853's at the same tolerance (benchmarks/tolerance.py).
Truncation inside a revolution does not add up from one to the next. The iteration's error does, and an error
in the energy changes the period, so it grows with the square of time; but a field's errors differ from one
revolution to the next, and mostly cancel. DOP853's longest step bounds its error however loose the
tolerance is, and the shares of the forces' own size do the same here.
"""

from ...forces.base import Force
from ...lanes.arithmetic import at_most
from ...lanes.values import Num
from ..layout import Row, Setting
from .model import PicardBlock


def truncation(block: PicardBlock) -> Num:
    """Of the last terms of the series. Those that interpolate the force lose less than these say."""
    return (0.1 if block.model.conservative else 1.0) * block.settings[Setting.TOLERANCE]


def largest_tail(block: PicardBlock) -> Num:
    """Beyond this they fail a revolution. A shadow's edge and a field's ripples show in them more than in position."""
    count = block.rows[Row.NODES]
    ripples = 0.0 if block.model.repeats else count * count * count * (1.0 / 200.0)
    return truncation(block) * (ripples + (10.0 if block.shadowed() else 1.0))


def energy(block: PicardBlock) -> Num:
    """At the end of a revolution."""
    return (0.003 if block.model.repeats else 0.03) * block.settings[Setting.TOLERANCE]


def aliasing(block: PicardBlock) -> Num:
    return at_most(3e-6 * block.held_size[0], energy(block)) + 1e-19


def holding(block: PicardBlock, force: Force) -> Num:
    """Of a held force's steepness times the drift from where it was evaluated. A field's is mostly made up for."""
    return at_most(2e-4 * block.held_size[0], energy(block) * (1.0 if force.repeats else 60.0)) + 1e-19


def squared_iteration(block: PicardBlock) -> Num:
    limit = at_most(5e-6 * block.size[0], (0.002 if block.model.repeats else 0.02) * block.settings[Setting.TOLERANCE])
    return limit * limit
