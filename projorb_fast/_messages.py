"""Warnings that point at the caller's line."""

import sys
import warnings


class ProjorbWarning(UserWarning):
    """Part of a job failed, was skipped or is less accurate than usual. The rest is good."""


def warn(message: str) -> None:
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").startswith("projorb_fast"):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, ProjorbWarning, stacklevel=level)
