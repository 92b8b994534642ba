"""What `propagate` returns."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ._checks import Floats


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Result:
    """States and the fate of each orbit. For a single orbit, the per-orbit fields are scalars."""

    states: Floats
    """x, y, z in km and vx, vy, vz in km/s; shape: orbits' shape + times' shape + (6,)."""
    times: Floats
    """SI seconds from `epoch`, as they were given."""
    epoch: str | None
    """The UTC date of time 0 as ISO text. With one, states are GCRF."""
    status: Any
    """A `Status` per orbit. If both directions of time failed, that of the forward one."""
    stop_time: Any
    """When each orbit stopped, in s; NaN if it did not."""
    evaluations: Any
    """Force evaluations that each orbit's steps took, rejected ones included.

    It does not depend on the output grid: DOP853's four more for a step that holds an output are left out.
    """

    def __repr__(self) -> str:
        failed = np.count_nonzero(self.status)
        return f"<Result: states {self.states.shape}, {np.size(self.status) - failed:,} OK, {failed:,} stopped>"
