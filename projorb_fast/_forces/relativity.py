"""General relativity."""

from dataclasses import dataclass

from projorb_kernels.forces import relativity

from .base import Force, Scene, Term


@dataclass(frozen=True, repr=False)
class Relativity(Force):
    """The Schwarzschild term of the central body, whose μ must be in km³/s²."""

    _counts = "relativity"

    def _term(self, scene: Scene) -> Term:
        return Term(relativity.Relativity())
