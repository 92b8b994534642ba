"""The Runge-Kutta stages of a block, driven by its tableau."""

from collections.abc import Sequence

from .formulations import Arc
from .lanes.flow import choose, loop
from .lanes.values import Num
from .methods.tableau import Weights
from .model import Block


def weighted_sum(block: Block, weights: Weights, base: Sequence[Num] | None = None) -> list[Num]:
    """`base` plus the sum of the stored stages under `weights`, for each variable."""
    count = block.model.variable_count
    return [
        sum((weight * block.stages[stage * count + k] for stage, weight in weights.items()), base[k] if base else 0.0)
        for k in range(count)
    ]


def evaluate_stages(block: Block, arc: Arc, step: Num, stages: range) -> None:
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
        elapsed = arc.elapsed(x, y)
        increments = arc.increments(x, y, step, lambda now: block.acceleration(now, elapsed))
        (block.stages + stage * count).write(increments)
