"""Atmospheric drag."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from projorb_kernels.forces import drag

from .._earth.body import is_earth
from .._model.catalog import Catalog
from .._support.warning import warn
from .atmospheres import Atmosphere, Msis, Profile, standard
from .base import Force, Scene, Term, area_over_mass, from_catalog
from .decay import matched_to_sgp4


@dataclass(frozen=True, eq=False, repr=False)
class Drag(Force):
    """Drag in an atmosphere that turns with the body and depends on height over its ellipsoid.

    `cd_area_over_mass` is in m²/kg, one number or one per orbit; by default a catalog's own. For an
    element set, that is the value at which this atmosphere decays the orbit as fast as SGP4 does.
    `atmosphere` is an `Exponential`, a `DensityTable` or `Msis`; by default Earth's standard profile.
    """

    cd_area_over_mass: Any = None
    atmosphere: Atmosphere | None = None
    _counts, _per_orbit = "drag", {"cd_area_over_mass": 0}

    def __post_init__(self) -> None:
        if not isinstance(self.atmosphere, Atmosphere | None):
            raise TypeError(
                f"atmosphere must be Exponential(...), DensityTable(...) or Msis(...), not {self.atmosphere!r}"
            )
        self._set(cd_area_over_mass=area_over_mass(self.cd_area_over_mass, "cd_area_over_mass"))

    def _completed(self, catalog: Catalog | None) -> Force:
        if self.cd_area_over_mass is not None:
            return self
        ratios = from_catalog(self, catalog, "cd_area_over_mass")
        if negative := np.count_nonzero(ratios < 0):
            warn(f"{negative:,} of {len(ratios):,} objects have a negative B*, which no drag explains; they get none")
        assert catalog is not None
        return self._with(cd_area_over_mass=matched_to_sgp4(np.maximum(ratios, 0), catalog._sets, self._air))

    @property
    def _air(self) -> Profile:
        return (self.atmosphere or standard())._profile

    def _term(self, scene: Scene) -> Term:
        body = scene.body
        if isinstance(self.atmosphere, Msis | None) and not is_earth(body):
            raise ValueError(
                "this atmosphere is Earth's, in km; for another body pass an Exponential or a DensityTable"
            )
        lowest, length, cubics, roughness = self._air
        head = [body.radius, (1 - body.flattening) ** -2 - 1, body.rotation, lowest, 1 / length, len(cubics) - 1]
        table = np.concatenate([head, cubics.ravel(), roughness])
        return Term(drag.Drag(tilted=bool(scene.pole)), [self.cd_area_over_mass, *scene.pole], table)
