"""The pull of the Sun and the Moon, and the push of sunlight."""

import os
from dataclasses import dataclass
from typing import Any

import numpy as np

from projorb_kernels.forces.fitted import Fitted
from projorb_kernels.forces.radiation import Radiation
from projorb_kernels.forces.third_body import ThirdBody

from .._earth.dates import DAY
from .._model.catalog import Catalog
from .._support.checks import Floats
from .._support.warning import warn
from .base import Force, Scene, Term, area_over_mass, from_catalog
from .ephemeris import AU, MOON_RADIUS, MU_MOON, MU_SUN, SUN_RADIUS, Kernel, moon, sun
from .fits import Quantities, fit_table

_NEAR_MOON = 120_000.0  # km from the Earth; no one step goes from there to the Moon


def _table(kernel: Fitted, position: Quantities, scene: Scene, *constants: float) -> Floats:
    assert scene.epoch is not None
    table = fit_table(kernel, position, scene, constants)
    if any(abs(scene.epoch.seconds() + time) > 36525 * DAY for time in scene.span):
        warn("ERFA's Sun and Moon are meant for the years 1900 to 2100, and slowly lose accuracy outside them")
    return table


@dataclass(frozen=True, repr=False)
class _Distant(Force):
    ephemeris: str | os.PathLike[str] | None = None
    _needs_date = True

    def __post_init__(self) -> None:
        if not isinstance(self.ephemeris, str | os.PathLike | None):
            raise TypeError(f"ephemeris must be the name of a .bsp file, not {self.ephemeris!r}")
        if self.ephemeris is not None:
            self._set(ephemeris=os.path.abspath(self.ephemeris))
            Kernel.of(str(self.ephemeris), type(self).__name__).covered()

    def _pull(self, scene: Scene, built_in: Quantities, mu: float, radius: float, near: float) -> Term:
        assert scene.epoch is not None
        constants = mu, radius * scene.solid, near
        if self.ephemeris is None:
            return Term(ThirdBody(), table=_table(ThirdBody(), built_in, scene, *constants))
        (kernel := Kernel.of(str(self.ephemeris), type(self).__name__)).check(scene.epoch + np.array(scene.span))
        return Term(ThirdBody(), table=fit_table(ThirdBody(), kernel, scene, constants))

    def __repr__(self) -> str:
        return super().__repr__() if self.ephemeris else f"{type(self).__name__}()"


@dataclass(frozen=True, repr=False)
class Sun(_Distant):
    """The Sun as a point mass, where ERFA or the JPL .bsp file `ephemeris` has it. Needs a date."""

    _counts = "the Sun"

    def _term(self, scene: Scene) -> Term:
        return self._pull(scene, sun, MU_SUN, SUN_RADIUS, 0.3 * AU)


@dataclass(frozen=True, repr=False)
class Moon(_Distant):
    """The Moon as a point mass with a surface at its mean radius. Needs a date.

    ERFA's position is off by 2 to 7 km, which a close flyby magnifies; `ephemeris` names a JPL .bsp file instead.
    """

    _counts = "the Moon"

    def _term(self, scene: Scene) -> Term:
        return self._pull(scene, moon, MU_MOON, MOON_RADIUS, _NEAR_MOON)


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
        return Term(kernel, [self.cr_area_over_mass], _table(kernel, sun, scene, scene.body.radius))
