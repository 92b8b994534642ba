"""How each orbit of a batch ended."""

from enum import IntEnum
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from projorb_kernels.integrators.layout import Code

from .._support.checks import Floats
from .._support.warning import warn


class Status(IntEnum):
    """Anything but OK means that the orbit's states are NaN from its `stop_time` on."""

    OK = Code.OK.value
    IMPACT = Code.IMPACT.value
    INVALID_STATE = Code.INVALID_STATE.value
    MAX_STEPS = Code.MAX_STEPS.value
    STEP_TOO_SMALL = Code.STEP_TOO_SMALL.value
    STEP_TOO_LARGE = Code.STEP_TOO_LARGE.value


NAMES = np.array([Status(code).name for code in range(len(Status))])
_CAUSES = {
    Status.IMPACT: "fell to min_radius or onto the Moon, or started there",
    Status.INVALID_STATE: "a zero position, or NaN or infinity in the state or a force parameter",
    Status.MAX_STEPS: "raise max_steps or loosen tol",
    Status.STEP_TOO_SMALL: "a collision with the centre, a force that is not finite, or thrust "
    "with no angular momentum, where the RTN axes are undefined",
    Status.STEP_TOO_LARGE: "shorten the fixed step",
}


def failure_counts(status: Any) -> dict[Status, int]:
    counts = np.bincount(np.ravel(status), minlength=len(Status))
    return {cause: int(counts[cause]) for cause in _CAUSES if counts[cause]}


def describe_failures(counts: dict[Status, int]) -> str:
    return ", ".join(f"{count:,} {cause.name} ({_CAUSES[cause]})" for cause, count in counts.items())


class Outcome(NamedTuple):
    """One entry per orbit."""

    status: NDArray[np.int8]
    stop_time: Floats
    evaluations: NDArray[np.int64]

    @staticmethod
    def blank(count: int) -> "Outcome":
        return Outcome(np.zeros(count, np.int8), np.full(count, np.nan), np.zeros(count, np.int64))

    def record(self, rows: slice, piece: "Outcome") -> None:
        """Take in how these orbits fared on a piece of the times."""
        status, stop_time, evaluations = (column[rows] for column in self)
        failed = piece.status != Code.OK
        status[failed], stop_time[failed] = piece.status[failed], piece.stop_time[failed]
        np.maximum(evaluations, piece.evaluations, out=evaluations)


def warn_of_stops(outcome: Outcome) -> None:
    if failed := np.count_nonzero(outcome.status):
        causes = describe_failures(failure_counts(outcome.status))
        warn(f"{failed:,} of {len(outcome.status):,} orbits stopped early: {causes}")
