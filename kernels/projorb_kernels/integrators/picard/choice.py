"""Which orbits take whole revolutions, on how many nodes, and what errors they are held to."""

from math import asinh, cosh, log, pi

from ...forces.base import Excursion
from ...formulations.revolutions.base import Revolution
from ...geometry.angles import Turn
from ...geometry.vectors import Vector
from ...lanes.arithmetic import at_least, at_most, floor, rough_log2, sqrt, where
from ...lanes.flow import loop, without_slopes
from ...lanes.memory import Index, constants, plain_rows
from ...lanes.values import Mask, Num
from ..layout import Code, Row, Setting
from .model import PicardBlock, PicardModel

# Shares of the tolerance. The iteration's error adds up from one revolution to the next, and truncation hardly does.
_TRUNCATION, _ITERATION = 0.1, 0.002
# A pair's longest step bounds its error however loose the tolerance is. These two keep ours below that.
_FEWEST_NODES, _ITERATION_BY_SIZE = 14.0, 5e-6
_MOST_NODES, _MOST_ECCENTRIC = 64.0, 0.95
_MARGIN = 0.25  # on Bernstein's bound, fitted so that about one orbit in a hundred needs more nodes
_DEPTHS = [0.5 * 1.3**k for k in range(12)]


def head(model: PicardModel) -> float:
    """The fraction of a period within which a pair's few steps cost less than the first revolution.

    Outputs that early come from the pair even in a long run, so that no result depends on the other times.
    """
    return 1 / 3


def squared_truncation_limit(block: PicardBlock) -> Num:
    limit = _TRUNCATION * block.settings[Setting.TOLERANCE]
    return limit * limit


def squared_iteration_limit(block: PicardBlock, size: Num) -> Num:
    limit = at_most(_ITERATION_BY_SIZE * size, _ITERATION * block.settings[Setting.TOLERANCE])
    return limit * limit


def _stretch(eccentricity: Num) -> Num:
    return 1.0 / (1.0 - eccentricity)


def set_scales(block: PicardBlock, revolution: Revolution, k: Num) -> None:
    """Squared, as the errors are."""
    x = revolution.planar(revolution.initial(), Turn(1.0, 0.0))
    circular = block.mu / x.momentum
    eccentricity = sqrt((x.across - circular) * (x.across - circular) + x.w * x.w) / circular
    fastest = (1.0 + eccentricity) * (1.0 + eccentricity) * (circular * circular) / x.momentum  # dτ/dt at periapsis
    block.eccentricity[0] = eccentricity
    for place, scale in enumerate([*revolution.scales(_stretch(eccentricity)), fastest / (k * k * k)]):
        block.scales[place] = scale * scale


def _even(count: Num) -> Num:
    return -2.0 * floor(-0.5 * count)


def _nodes_needed(block: PicardBlock, r: Vector, v: Vector) -> tuple[Num, Num, Num]:
    """With the eccentricity and the periapsis.

    By Bernstein's theorem, the series of a function that stays under M at the imaginary angle y has terms
    under M/ρⁿ, where ln ρ = asinh(y/π). The best y gives the count.
    """
    momentum, forces = r.cross(v), list(block.forces())
    latus, normal = momentum.squared() * (1.0 / block.mu), momentum.unit()
    eccentricity = (v.cross(momentum) * (1.0 / block.mu) - r.unit()).norm()
    margin = _MARGIN * sqrt(_stretch(eccentricity)) / (_TRUNCATION * block.settings[Setting.TOLERANCE])

    def size(cosh_y: Num, swing: Num) -> Num:
        far = Excursion(cosh_y, latus, swing, normal, block.mu)
        return sum((force.bound(far, own) for force, own in forces), 0.0)

    # The forces make even a round orbit rise and fall.
    swing, least = eccentricity + 3.0 * size(1.0, eccentricity), plain_rows(1)
    table, least[0] = constants([x for y in _DEPTHS for x in (cosh(y), log(2) / asinh(y / pi))]), 1e9
    with loop(0, 2 * len(_DEPTHS), 2) as depth:
        ratio = (size(table[depth], swing) + 1e-30) * table[depth] * margin
        least[0] = at_most(rough_log2(ratio + 1.0) * table[depth + 1], least[0])
    return _even(at_least(least[0] + 0.5, _FEWEST_NODES)), eccentricity, latus / (1.0 + eccentricity)


def assess(block: PicardBlock) -> Index:
    """Give every live lane the code of how it should go on, and its nodes."""
    rows, (r, v) = block.rows, (Vector(*(block.input[first + k] for k in range(3))) for first in (0, 3))
    with without_slopes():
        rows[Row.NODES], eccentricity, periapsis = _nodes_needed(block, r, v)
    axis = periapsis / (1.0 - eccentricity)
    rows[Row.PERIOD] = (2.0 * pi) * axis * sqrt(axis * (1.0 / block.mu))
    suits = (eccentricity < _MOST_ECCENTRIC) & (periapsis > block.settings[Setting.MIN_RADIUS])
    rows[Row.FAULT] = where(suits & (rows[Row.NODES] <= _MOST_NODES), Code.NEEDS_NODES, Code.NEEDS_PAIR)
    return Index(block.flag(Row.LIVE).bits())


def after_failure(block: PicardBlock, possible: Mask, excess: Num) -> Num:
    """The code of a lane whose revolution failed. `excess` is its squared truncation error over the limit."""
    count = block.rows[Row.NODES]
    more = _even(count + at_least(0.4 * rough_log2(excess), 1.0))
    block.rows[Row.NODES] = where(excess > 1.0, more, count)
    return where(possible & (more <= _MOST_NODES), Code.NEEDS_NODES, Code.NEEDS_PAIR)
