"""Who the orbits of a run are."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from .._support.checks import Floats


class Objects(NamedTuple):
    """What an output keeps of each object, beside its states."""

    ids: Any
    names: Any
    cd_area_over_mass: Floats
    cr_area_over_mass: Floats
    element_sets: Floats  # (n, COLUMNS), or (n, 0) if no object has one

    @staticmethod
    def of(catalog: Any) -> Objects:
        columns = catalog.ids, catalog.names, catalog.cd_area_over_mass, catalog.cr_area_over_mass, catalog._sets
        return Objects._make(column.copy() for column in columns)

    def part(self, rows: Any) -> Objects:
        return Objects._make(column[rows] for column in self)

    def label(self, row: int) -> str:
        return f"{self.ids[row]} {self.names[row]}".strip()

    @staticmethod
    def numbered(count: int) -> Objects:
        unknown = np.full(count, np.nan)
        return Objects(np.arange(count), np.full(count, ""), unknown, unknown, np.empty((count, 0)))
