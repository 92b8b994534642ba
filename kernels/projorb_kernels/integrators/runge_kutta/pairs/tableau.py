"""The form in which a method is written down."""

from dataclasses import dataclass
from typing import TypeAlias

Weights: TypeAlias = dict[int, float]
"""Weight by stage number; stages left out have weight 0."""


@dataclass(frozen=True)
class Tableau:
    """An explicit Runge-Kutta pair with its interpolant.

    With Δ the change over a step and k the stages times the step, the interpolant is
    y0 + θ (Δ + θ' (k0 - Δ + θ (2Δ - k0 - k_end + θ' (d0 + θ (d1 + …))))), where θ' = 1 - θ and
    the d are the `dense` sums of k (Hairer, Nørsett and Wanner, section II.6).
    """

    nodes: list[float]
    stages: list[Weights]
    step_stages: int  # the stages after these serve the interpolant alone
    end_stage: int  # the stage evaluated at the solution, so its weights are the solution's
    error: Weights
    coarse_solution: Weights | None  # of low order; its error tempers the estimate
    error_power: int  # the estimate shrinks as this power of the step
    dense: list[Weights]
