"""Atmospheric drag."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from .._earth.body import is_earth
from .._earth.dates import Instant
from .._model.catalog import Catalog
from .._support.warning import warn
from .atmospheres import Atmosphere, Msis, standard
from .base import Force, Scene, Term, area_over_mass, from_catalog
from .decay import matched_to_sgp4


@dataclass(frozen=True, eq=False, repr=False)
class Drag(Force):
    """Drag in an atmosphere that turns with the body.

    `cd_area_over_mass` is in m²/kg, one number or one per orbit; by default a catalog's own. For an
    element set, that is the value at which this atmosphere decays the orbit as fast as SGP4 does.
    `atmosphere` is an `Exponential`, a `DensityTable`, `Msis` or a `Thermosphere`; by default Earth's standard profile.
    """

    cd_area_over_mass: Any = None
    atmosphere: Atmosphere | None = None
    _counts, _per_orbit = "drag", {"cd_area_over_mass": 0}

    def __post_init__(self) -> None:
        if not isinstance(self.atmosphere, Atmosphere | None):
            raise TypeError(
                f"atmosphere must be Exponential(...), DensityTable(...), Msis(...) or Thermosphere(...), "
                f"not {self.atmosphere!r}"
            )
        self._set(cd_area_over_mass=area_over_mass(self.cd_area_over_mass, "cd_area_over_mass"))
        self._set(_needs_date=self._air._needs_date)

    def _completed(self, catalog: Catalog | None) -> Force:
        if self.cd_area_over_mass is not None:
            return self
        ratios = from_catalog(self, catalog, "cd_area_over_mass")
        if negative := np.count_nonzero(ratios < 0):
            warn(f"{negative:,} of {len(ratios):,} objects have a negative B*, which no drag explains; they get none")
        assert catalog is not None
        for own in catalog._forces or ():
            if isinstance(own, Drag) and own._air._model() != self._air._model():
                warn(
                    "the catalog's Cd A/m belong to another atmosphere than this Drag's, and may be several times off; "
                    "fit again in this one, or give Drag a coefficient"
                )
        return self._with(cd_area_over_mass=matched_to_sgp4(np.maximum(ratios, 0), catalog._sets, self._air))

    @property
    def _air(self) -> Atmosphere:
        return self.atmosphere or standard()

    def _label(self) -> str:
        return f"Drag in {type(self.atmosphere).__name__}" if self.atmosphere else "Drag"

    def _covers(self, dates: Instant) -> Any:
        return self._air._covers(dates)

    def _arrays(self) -> dict[str, Any]:
        return super()._arrays() | self._air._arrays()

    def _terms(self, scene: Scene) -> list[Term]:
        body = scene.body
        if isinstance(self.atmosphere, Msis | None) and not is_earth(body):
            raise ValueError(
                "this atmosphere is Earth's, in km; for another body pass an Exponential or a DensityTable"
            )
        head = [body.radius, (1 - body.flattening) ** -2 - 1, body.rotation]
        return self._air._terms(scene, head, [self.cd_area_over_mass, *scene.pole])
