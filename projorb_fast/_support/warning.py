"""Warnings that point at the caller's line."""

import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar


class ProjorbWarning(UserWarning):
    """Part of a job failed, was skipped or is less accurate than usual. The rest is good."""


_already_said: ContextVar[set[str] | None] = ContextVar("already_said", default=None)
_held: ContextVar[list[str] | None] = ContextVar("held", default=None)


@contextmanager
def each_warning_once() -> Iterator[None]:
    """For a job done in parts, each of which would say the same."""
    said = _already_said.get()
    token = _already_said.set(set() if said is None else said)
    try:
        yield
    finally:
        _already_said.reset(token)


@contextmanager
def held_warnings() -> Iterator[list[str]]:
    """For a worker, which sends its warnings home instead of printing them."""
    held: list[str] = []
    token = _held.set(held)
    try:
        yield held
    finally:
        _held.reset(token)


def warn(message: str) -> None:
    if (held := _held.get()) is not None:
        return held.append(message)
    if (said := _already_said.get()) is not None:
        if message in said:
            return
        said.add(message)
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").startswith(("projorb_fast", "contextlib")):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, ProjorbWarning, stacklevel=level)
