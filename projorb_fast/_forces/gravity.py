"""The gravity field of the central body."""

import os
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from pathlib import Path
from typing import Any

import numpy as np

from projorb_kernels.forces import field, j2, zonal

from .._earth.body import EARTH
from .._earth.dates import Instant
from .._earth.frames import earth_orientation
from .._earth.gfc import Harmonics, read_gfc
from .._earth.iers import warn_outside_table
from .._support.checks import Floats, finite, whole_number
from .base import Force, Scene, Term
from .fits import fit_table

_BUILT_IN_DEGREE, _HIGHEST_DEGREE = 70, 360


@dataclass(frozen=True, repr=False)
class J2(Force):
    """The body's oblateness, `body.j2`.

    With no date it acts about z. With one it acts about Earth's true pole on the date of each
    orbit's starting state.
    """

    _counts = "J2"

    def _term(self, scene: Scene) -> Term:
        body = scene.body
        return Term(j2.J2(tilted=bool(scene.pole)), [1.5 * body.j2 * body.mu * body.radius**2, *scene.pole])


@dataclass(frozen=True, eq=False, repr=False)
class Zonal(Force):
    """Zonal harmonics [J2, J3, …], unnormalised and for the body's radius, about the same pole as `J2`."""

    coefficients: Any
    _counts = "J2"

    def __post_init__(self) -> None:
        self._set(coefficients=finite(self.coefficients, "coefficients").copy())
        if self.coefficients.ndim != 1 or not len(self.coefficients):
            raise ValueError("coefficients must be a list that starts with J2, such as [1.0826e-3, -2.5324e-6]")

    def _term(self, scene: Scene) -> Term:
        table = zonal.zonal_table(scene.body.radius, self.coefficients)
        return Term(zonal.Zonal(tilted=bool(scene.pole)), scene.pole, table)


@cache
def _egm2008() -> Harmonics:
    """NGA's public coefficients; scripts/make_egm2008.py writes the file."""
    with files(__package__).joinpath("egm2008.npy").open("rb") as file:
        pairs = np.load(file)
    coefficients = np.zeros((_BUILT_IN_DEGREE + 1,) * 2, complex)
    coefficients[np.tril_indices(_BUILT_IN_DEGREE + 1)] = np.r_[0, 0, 0, pairs[:, 0] - 1j * pairs[:, 1]]
    return Harmonics(EARTH.mu, EARTH.radius, coefficients)


def _smooth_orientation(when: Instant) -> list[Floats]:
    x, y, angle, *polar_motion = earth_orientation(when)
    # Nodes can be over half a turn apart, so unwrap only what is left beside the steady rotation.
    steady = EARTH.rotation * (when - when[:, :1])
    return [x, y, np.unwrap(angle - steady) + steady, *polar_motion]


@dataclass(frozen=True, eq=False, repr=False)
class Gravity(Force):
    """Earth's field to `degree` and `order` (by default the degree), turning with the Earth. Needs a date.

    EGM2008 (tide-free) is built in to 70×70; `file` names an ICGEM .gfc file to use instead, up to
    360×360. The field includes J2. The central term always takes μ from the body.
    """

    degree: int
    order: int | None = None
    file: str | os.PathLike[str] | None = None
    _counts, _needs_date = "J2", True

    def __post_init__(self) -> None:
        degree = whole_number(self.degree, "degree", 2)
        order = degree if self.order is None else whole_number(self.order, "order", 0)
        if order > degree:
            raise ValueError(f"order must be at most the degree, {degree}, not {order}")
        if degree > (_HIGHEST_DEGREE if self.file else _BUILT_IN_DEGREE):
            raise ValueError(
                f"degree must be at most {_BUILT_IN_DEGREE}, or {_HIGHEST_DEGREE} with a .gfc file; not {degree}"
            )
        if self.file and "_harmonics" not in vars(self):
            self._set(_harmonics=read_gfc(Path(self.file), degree, order))
        mu, radius, coefficients, tide_system = vars(self).get("_harmonics") or _egm2008()
        if max(abs(mu / EARTH.mu - 1), abs(radius / EARTH.radius - 1)) > 5e-3:
            raise ValueError(
                f"{self.file} is not a field of the Earth: μ is {mu:g} km³/s² and the radius {radius:g} km"
            )
        table = field.field_table(mu, radius, coefficients[: degree + 1, : order + 1])
        self._set(
            degree=degree, order=order, file=self.file and str(self.file), _table=table, _tide_system=str(tide_system)
        )
        self._set(_oblateness=-1.5 * np.sqrt(5) * coefficients[2, 0].real * mu * radius**2)

    def _label(self) -> str:
        return f"Gravity {self.degree}×{self.order}"

    def _arrays(self) -> dict[str, Any]:
        """A file's field is stored whole, since the file may be gone by the time that it is needed."""
        return vars(self)["_harmonics"]._asdict() if self.file else {}

    @classmethod
    def _rebuilt(cls, *arguments: Any, **named: Any) -> Force:
        force = object.__new__(cls)
        if "coefficients" in named:
            force._set(_harmonics=Harmonics._make(map(named.pop, Harmonics._fields)))
        cls.__init__(force, *arguments, **named)
        return force

    def _term(self, scene: Scene) -> Term:
        assert scene.epoch is not None
        warn_outside_table(scene.epoch + np.array(scene.span))
        kernel = field.Field()
        return Term(
            kernel,
            [vars(self)["_oblateness"], *scene.pole],
            fit_table(kernel, _smooth_orientation, scene, vars(self)["_table"]),
        )
