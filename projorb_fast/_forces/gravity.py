"""The gravity field of the central body."""

from dataclasses import dataclass

from projorb_kernels.forces import j2

from .base import Force, Scene, Term


@dataclass(frozen=True)
class J2(Force):
    """The body's oblateness, `body.j2`.

    With no date it acts about z. With one it acts about Earth's true pole on the date of each
    orbit's starting state.
    """

    _counts = "J2"

    def _term(self, scene: Scene) -> Term:
        body, pole = scene.body, scene.pole()
        return Term(j2.J2(tilted=bool(pole)), [1.5 * body.j2 * body.mu * body.radius**2, *pole])
