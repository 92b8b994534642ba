"""The pull of the Sun and the Moon, and the push of sunlight. Positions are ERFA's."""

from dataclasses import dataclass
from typing import Any

import erfa

from projorb_kernels.forces.fitted import Fitted
from projorb_kernels.forces.radiation import Radiation
from projorb_kernels.forces.third_body import ThirdBody

from .._earth.dates import DAY, TT_MINUS_TAI, Instant
from .._model.catalog import Catalog
from .._support.checks import Floats
from .._support.warning import warn
from .base import Force, Scene, Term, area_over_mass, from_catalog
from .fits import Quantities, fit_table

_AU = erfa.DAU / 1e3
_MU_SUN, _MU_MOON = 132712440041.279, 4902.800118
_SUN_RADIUS, _MOON_RADIUS = 695700.0, 1737.4
_NEAR_MOON = 120_000.0  # km from the Earth; no one step goes from there to the Moon


def _sun(when: Instant) -> list[Floats]:
    earth = erfa.ufunc.epv00(*when.julian(TT_MINUS_TAI))[0]["p"]
    return [-_AU * earth[..., k] for k in range(3)]


def _moon(when: Instant) -> list[Floats]:
    moon = erfa.moon98(*when.julian(TT_MINUS_TAI))["p"]
    return [_AU * moon[..., k] for k in range(3)]


def _table(kernel: Fitted, position: Quantities, scene: Scene, *constants: float) -> Floats:
    assert scene.epoch is not None
    table = fit_table(kernel, position, scene, constants)
    if any(abs(scene.epoch.seconds() + time) > 36525 * DAY for time in scene.span):
        warn("ERFA's Sun and Moon are meant for the years 1900 to 2100, and slowly lose accuracy outside them")
    return table


@dataclass(frozen=True, repr=False)
class Sun(Force):
    """The Sun as a point mass. Needs a date."""

    _counts, _needs_date = "the Sun", True

    def _term(self, scene: Scene) -> Term:
        return Term(ThirdBody(), table=_table(ThirdBody(), _sun, scene, _MU_SUN, _SUN_RADIUS * scene.solid, 0.3 * _AU))


@dataclass(frozen=True, repr=False)
class Moon(Force):
    """The Moon as a point mass, with a surface at its mean radius. Needs a date."""

    _counts, _needs_date = "the Moon", True

    def _term(self, scene: Scene) -> Term:
        return Term(
            ThirdBody(), table=_table(ThirdBody(), _moon, scene, _MU_MOON, _MOON_RADIUS * scene.solid, _NEAR_MOON)
        )


@dataclass(frozen=True, eq=False, repr=False)
class RadiationPressure(Force):
    """Sunlight, 4.56e-6 N/m² at 1 au, on a sphere. Needs a date.

    `cr_area_over_mass` is in m²/kg, one number or one per orbit; by default a catalog's own.
    `shadow` is Earth's, with its penumbra.
    """

    cr_area_over_mass: Any = None
    shadow: bool = True
    _counts, _needs_date, _per_orbit = "radiation pressure", True, {"cr_area_over_mass": 0}

    def __post_init__(self) -> None:
        if self.shadow not in (True, False):
            raise TypeError(f"shadow must be True or False, not {self.shadow!r}")
        self._set(cr_area_over_mass=area_over_mass(self.cr_area_over_mass, "cr_area_over_mass"))

    def _completed(self, catalog: Catalog | None) -> Force:
        if self.cr_area_over_mass is not None:
            return self
        return self._with(cr_area_over_mass=from_catalog(self, catalog, "cr_area_over_mass"))

    def _term(self, scene: Scene) -> Term:
        kernel = Radiation(bool(self.shadow))
        return Term(kernel, [self.cr_area_over_mass], _table(kernel, _sun, scene, scene.body.radius))
