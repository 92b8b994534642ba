"""What an output records of the run that made it."""

from typing import Any, NamedTuple

from .._earth.body import Body
from .._earth.dates import Instant


class Setup(NamedTuple):
    epoch: Instant | None
    body: Body
    forces: dict[str, Any]  # as an archive holds them
    formulation: str
    method: str
    tol: float
    step: float | None
    min_radius: float
