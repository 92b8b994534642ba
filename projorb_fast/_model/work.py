"""One point of error against work."""

from typing import NamedTuple


class Run(NamedTuple):
    formulation: str
    method: str
    tol: float
    error: float  # km: the worst over 20 times; infinite if the orbit stopped
    evaluations: int
    seconds: float  # per orbit, in a batch on one thread
