"""What an output records of the run that made it."""

import re
from typing import Any, NamedTuple

from .._earth.body import Body
from .._earth.dates import Instant

PER_ORBIT = "<per orbit>"
"""Stands for an array in a force's text."""


class Setup(NamedTuple):
    epoch: Instant | None
    body: Body
    forces: dict[str, Any]  # as an archive holds them
    formulation: str
    method: str
    tol: float
    step: float | None
    min_radius: float

    def part(self, rows: Any) -> "Setup":
        """For some of the orbits. A force's text says which of its arrays have an entry for each."""
        forces = dict(self.forces)
        for k, text in enumerate(self.forces["forces"]):
            for key in (f"forces_{k}_{name}" for name in re.findall(rf"(\w+)={PER_ORBIT}", text)):
                forces |= {key: forces[key][rows]} if key in forces else {}
        return self._replace(forces=forces)
