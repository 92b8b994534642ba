"""Sweeping the slopes, once the values have settled.

On a symmetric orbit the values settle at once and the slopes do not, so the count of their sweeps comes
from the size of the forces: each sweep, and each revolution before, shrinks their error by a known factor.
"""

from ...lanes.arithmetic import at_least, at_most, sqrt, where
from ...lanes.flow import loop, repeat
from ...lanes.memory import Index, integer, plain_rows
from ...lanes.values import Mask, Num
from ..layout import Setting
from . import holding
from .model import DONE, HISTORY, PicardBlock
from .sweeps import evaluate_slopes, integrate

_MOST_SWEEPS, _MOST_HOLDS = 40, 6
_BY_SWEEP, _BY_REVOLUTION = 4.0, 20.0  # those factors, over the size of the zonal forces
_LOOSEST, _HELD_SHARE = 1e-7, 1000.0  # of the error that is left, and what the held forces' may be of the tolerance


def _integrate(block: PicardBlock) -> None:
    integrate(block, block.rates(), block.values, range(block.model.swept), first=1)


def settle_slopes(block: PicardBlock, lanes: Mask) -> None:
    size, tolerance, (error, active, sweeping) = (
        block.size[0],
        block.settings[Setting.TOLERANCE],
        map(plain_rows, [1] * 3),
    )
    by_sweep = at_most(at_least(_BY_SWEEP * size, sqrt(block.contraction[0])), 0.5)
    limit = at_most(tolerance * (10.0 if block.model.conservative else 0.1 * _HELD_SHARE), _LOOSEST)
    error[0], active[0] = 3.0 * size, where(lanes, 1.0, 0.0)
    with loop(0, block.shared.index(DONE).at_most(HISTORY)):
        error[0] = error[0] * at_most(_BY_REVOLUTION * size, 2.0)

    def sweep_until(enough: Num) -> None:
        sweeping[0] = active[0]
        with repeat(_MOST_SWEEPS) as while_any:
            if block.model.conservative:
                _integrate(block)
            evaluate_slopes(block, sweeping[0] > 0.0)
            if not block.model.conservative:
                _integrate(block)
            error[0] = where(sweeping[0] > 0.0, error[0] * by_sweep, error[0])
            sweeping[0] = where(error[0] > enough, sweeping[0], 0.0)
            while_any(sweeping[0] > 0.0)

    if block.model.conservative:
        return sweep_until(limit)
    steepness = block.full_steepness[0]
    error[0] = error[0] + steepness
    _integrate(block)
    with repeat(_MOST_HOLDS) as while_any:
        holding.hold(block, active[0] > 0.0, Index(integer(0)))
        stale = steepness * error[0]
        again = stale > at_most(_HELD_SHARE * tolerance, 10.0 * _LOOSEST)
        sweep_until(where(again, at_least(stale, limit), limit))
        error[0], active[0] = error[0] + stale, where(again, active[0], 0.0)
        while_any(active[0] > 0.0)
