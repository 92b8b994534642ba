"""The Runge-Kutta stages of a block, driven by its tableau."""

from .formulations import Arc
from .lanes.flow import choose, loop
from .lanes.values import Num
from .methods.tableau import Weights
from .model import Block


def weighted_sum(block: Block, weights: Weights) -> list[Num]:
    """The sum of the stored stages under `weights`, for each variable."""
    count = block.model.variable_count
    return [
        sum((weight * block.stages[stage * count + k] for stage, weight in weights.items()), 0.0) for k in range(count)
    ]


def stage_variables(block: Block, arc: Arc, stage: int) -> list[Num]:
    change = weighted_sum(block, block.model.tableau.stages[stage])
    return [start + delta for start, delta in zip(arc.initial(), change, strict=True)]


def evaluate_stages(block: Block, arc: Arc, step: Num, stages: range) -> None:
    """Store these stages, each already multiplied by the step.

    The sums are unrolled, but all stages share one copy of the rates, which keeps the loop
    within the processor's instruction cache.
    """
    count, nodes = block.model.variable_count, block.model.tableau.nodes
    with loop(stages.start, stages.stop) as stage:
        x, *y = choose(stage, stages, lambda k: [nodes[k] * step, *stage_variables(block, arc, k)], 1 + count)
        elapsed = arc.elapsed(x, y)
        increments = arc.increments(x, y, step, lambda now: block.acceleration(now, elapsed))
        (block.stages + stage * count).write(increments)
