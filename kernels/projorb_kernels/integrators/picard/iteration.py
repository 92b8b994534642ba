"""Sweeping until the error that is left is small, with each lane judged on its own."""

from collections.abc import Callable

from ...lanes.arithmetic import at_least, sqrt, where
from ...lanes.flow import if_any, if_positive, repeat
from ...lanes.memory import Index, Rows, plain_rows
from ...lanes.values import Mask, Num
from ..layout import Row, Setting
from . import holding, limits, sweeps
from .model import DONE, PicardBlock

_MOST_SWEEPS, _MOST_HOLDS = 16, 6
_LEAST_CONTRACTION = 2.0  # times the size of the zonal forces
_COLD_ERROR, _DRAFT_ERROR = 3e-5, 3e-7  # left by the zonal sweeps before the other forces' draft, and after it


def _integrate_all(block: PicardBlock) -> None:
    with block.registers() as (part,):
        sweeps.integrate(part, part.rates(), part.values, range(part.model.swept))


def _evaluate_all(block: PicardBlock, active: Rows) -> sweeps.Evaluated:
    with block.registers(active, found := plain_rows(2, None)) as (part, own_lanes, own):
        own[0], own[1] = sweeps.evaluate(part, own_lanes[0] > 0.0)
    return sweeps.Evaluated(found[0], found[1])


def guess(block: PicardBlock) -> None:
    done = block.shared.index(DONE)
    with if_positive(done):
        if not block.model.repeats:
            holding.forget(block)
        sweeps.extrapolate(block)
    with if_positive(1 - done):
        for rates in [block.rates()] if block.model.conservative else [block.rates(), block.held]:
            sweeps.clear(block, rates)


class Iteration:
    """Of the values. It runs without slopes, so it gives the same bits whether they are asked for or not."""

    def __init__(self, block: PicardBlock, lanes: Mask) -> None:
        self.lanes = lanes
        self.block, self.closest, self._failed = block, plain_rows(1), plain_rows(1)

    def _left(self, change: Num, before: Num, active: Mask) -> Num:
        """The squared error after a sweep: its change times the contraction, which two sweeps in a row measure."""
        block = self.block
        with if_any(first := block.size[0] < 0.0):
            block.size[0] = where(first, sqrt(change), block.size[0])
        squared_size = block.size[0] * block.size[0]
        with if_any(again := active & (before > 0.0)):
            rounding = 1e-28 * (squared_size + block.held_size[0] * block.held_size[0])
            measured = at_least((change - rounding) / before, block.contraction[0])
            block.contraction[0] = where(again, measured, block.contraction[0])
        return change * at_least(block.contraction[0], _LEAST_CONTRACTION**2 * squared_size)

    def _settle(self, lanes: Mask, squared_limit: Callable[[], Num]) -> None:
        """Sweep under the zonal forces and what is held. Unless all are zonal, the values are left up to date."""
        block, rows, before, active = self.block, self.block.rows, plain_rows(1), plain_rows(1)
        active[0] = where(lanes, 1.0, 0.0)
        with repeat(_MOST_SWEEPS) as while_any:
            if block.model.conservative:
                _integrate_all(block)
                rows[Row.EVALUATIONS] = rows[Row.EVALUATIONS] + active[0] * rows[Row.NODES]
            (change, closest), now = _evaluate_all(block, active), active[0] > 0.0
            self.closest[0] = where(now, closest, self.closest[0])
            if not block.model.conservative:
                _integrate_all(block)
            unsettled = now & (self._left(change, before[0], now) > squared_limit()) & (block.contraction[0] < 1.0)
            active[0], before[0] = where(unsettled, 1.0, 0.0), change
            while_any(unsettled)
        self._failed[0] = at_least(self._failed[0], active[0])

    def _hold_and_settle(self) -> None:
        """What is held is wrong by its steepness times how far the values have moved since."""
        block, rows, active, stale = self.block, self.block.rows, plain_rows(1), plain_rows(1)
        leash = block.leash[0] * block.leash[0]
        pays = (
            force.draft_pays(block.settings[Setting.TOLERANCE], own)
            for force, own in block.forces()
            if not force.repeats
        )
        drafts = next((Index(mask.bits()).at_most(1) for mask in pays), 0)
        # Round -1 is for the first revolution only, and holds nothing. Round 0 is a draft, if a force has one.
        active[0], turn = where(self.lanes, 1.0, 0.0), plain_rows(1).memory
        turn.set_index(0, block.shared.index(DONE).at_most(1) - 1)
        with repeat(_MOST_HOLDS + 1) as while_any:
            number, now = turn.index(0), active[0] > 0.0
            draft = (1 - number.at_most(1)).at_most(1) * drafts
            cold, provisional = number.number() < 0.0, draft.number() > 0.0
            with if_positive(number + 1):
                holding.hold(block, now, draft)
                rows[Row.EVALUATIONS] = rows[Row.EVALUATIONS] + active[0] * rows[Row.NODES]

            def squared_limit() -> Num:
                stale[0] = 1.0
                with if_any(~provisional & ~cold):
                    stale[0] = where(holding.squared_drift(block) > leash, 1.0, 0.0)
                # If the forces are to be evaluated again, the values need only be good enough for that.
                enough = where(stale[0] > 0.0, 0.01 * leash, limits.squared_iteration(block))
                return where(cold, _COLD_ERROR**2, at_least(enough, where(provisional, _DRAFT_ERROR**2, 0.0)))

            self._settle(now, squared_limit)
            active[0] = where(now & (stale[0] > 0.0) & ~(self._failed[0] > 0.0), 1.0, 0.0)
            turn.set_index(0, number + 1)
            while_any(active[0] > 0.0)
        self._failed[0] = at_least(self._failed[0], active[0])

    def run(self) -> Mask:
        """Returns the lanes that converged. NaN counts as converged, and shows in the rates."""
        block = self.block
        if block.model.conservative:
            self._settle(self.lanes, lambda: limits.squared_iteration(block))
        else:
            _integrate_all(block)
            self._hold_and_settle()
        return ~(self._failed[0] > 0.0) & (block.contraction[0] < 1.0)
