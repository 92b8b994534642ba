"""How each orbit of a batch ended."""

from enum import IntEnum
from typing import Any

import numpy as np

from projorb_kernels.layout import Code


class Status(IntEnum):
    """Anything but OK means that the orbit's states are NaN from its `stop_time` on."""

    OK = Code.OK.value
    IMPACT = Code.IMPACT.value
    INVALID_STATE = Code.INVALID_STATE.value
    MAX_STEPS = Code.MAX_STEPS.value
    STEP_TOO_SMALL = Code.STEP_TOO_SMALL.value
    STEP_TOO_LARGE = Code.STEP_TOO_LARGE.value


_CAUSES = {
    Status.IMPACT: "fell to min_radius, or started below it",
    Status.INVALID_STATE: "a zero position, or NaN or infinity in the state or a force parameter",
    Status.MAX_STEPS: "raise max_steps or loosen tol",
    Status.STEP_TOO_SMALL: "a collision with the centre, or a force that is not finite",
    Status.STEP_TOO_LARGE: "shorten the fixed step",
}


def failure_counts(status: Any) -> dict[Status, int]:
    counts = np.bincount(np.ravel(status), minlength=len(Status))
    return {cause: int(counts[cause]) for cause in _CAUSES if counts[cause]}


def describe_failures(counts: dict[Status, int]) -> str:
    return ", ".join(f"{count:,} {cause.name} ({_CAUSES[cause]})" for cause, count in counts.items())
