"""The Runge-Kutta stages of a block, driven by its tableau."""

from collections.abc import Sequence
from functools import partial

from ...formulations.base import Arc
from ...lanes.duals import plain
from ...lanes.flow import choose, loop, mapped
from ...lanes.memory import Index
from ...lanes.values import Num
from .model import PairBlock
from .pairs.tableau import Weights


def stage_sum(block: PairBlock, weights: Weights, variable: Index | int, base: Num = 0.0) -> Num:
    """`base` plus the sum of one variable's stored stages under `weights`."""
    stages, count = block.stages + variable, block.model.variable_count
    return sum((weight * stages[stage * count] for stage, weight in weights.items()), base)


def weighted_sum(block: PairBlock, weights: Weights, base: Sequence[Num] | None = None) -> list[Num]:
    """`stage_sum` for each variable."""
    return mapped(partial(stage_sum, block, weights), base or [0.0] * block.model.variable_count)


def evaluate_stages(block: PairBlock, arc: Arc, step: Num, stages: range) -> None:
    """Store these stages, each already multiplied by the step.

    The sums are unrolled, but all stages share one copy of the rates, which keeps the loop
    within the processor's instruction cache.
    """
    count, tableau = block.model.variable_count, block.model.tableau
    with loop(stages.start, stages.stop) as stage:
        x, *y = choose(
            stage,
            stages,
            lambda k: [tableau.nodes[k] * step, *weighted_sum(block, tableau.stages[k], arc.initial())],
            1 + count,
        )
        x = plain(x)
        elapsed = arc.elapsed(x, y)
        increments = arc.increments(x, y, step, lambda now: block.acceleration(now, elapsed))
        (block.stages + stage * count).write(increments)
