"""Cuts one direction of a run into legs, which end wherever a force starts or stops. Each leg is smooth.

Burns may have a time for each orbit. An orbit then gets just the legs that it would have alone.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from .._forces.base import Term


class Stretch(NamedTuple):
    """One leg of every orbit. The first three are each one value, or one per orbit."""

    start: Any
    end: Any
    at_break: Any  # whether it ends at one, and not at the end of the run
    groups: list[tuple[Any, list[Term]]]  # orbits, as a mask or True for all, with the terms that act on them


def _acts(term: Term, low: Any, high: Any) -> Any:
    # A leg of no length lies in two windows of one force.
    return (term.start <= low) & (high <= term.stop) & ((term.stop != low) | (not callable(term.table)))


def _groups(terms: list[Term], start: Any, end: Any, going: Any) -> list[tuple[Any, list[Term]]]:
    low, high = np.minimum(start, end), np.maximum(start, end)
    if not np.ndim(low):
        return [(True, [term for term in terms if _acts(term, low, high)])]
    earliest, latest, groups = low[going].min(), high[going].max(), [(going, list[Term]())]
    for term in terms:
        if np.any(term.start <= latest) and np.any(term.stop >= earliest):
            acts = _acts(term, low, high)
            halves = (half for rows, own in groups for half in ((rows & acts, [*own, term]), (rows & ~acts, own)))
            groups = [(rows, own) for rows, own in halves if rows.any()]
    return groups


def legs(
    breaks: list[Any], terms: list[Term], first: float, last: float, direction: int
) -> Iterator[tuple[Stretch, int]]:
    """Between the times `first` <= `last`; each with the most legs that there can be."""
    times = [*breaks, *(time for term in terms for time in (term.start, term.stop))]
    shared = sorted({direction * time for time in times if isinstance(time, float) and first <= time < last})
    own = [np.where((first <= t) & (t < last), direction * t, np.inf) for t in breaks if not isinstance(t, float)]
    start: Any
    going: Any
    start, final = (first, last)[::direction]
    if not (shared or own):
        yield Stretch(start, final, False, [(True, [term for term in terms if _acts(term, first, last)])]), 1
        return
    # These count along the direction of travel.
    ahead, passed, going = np.array([*shared, np.inf]), np.full(own[0].shape if own else (), -np.inf), np.True_
    while going.any():
        coming = ahead[np.minimum(ahead.searchsorted(passed, "right"), len(shared))]
        for time in own:
            coming = np.minimum(coming, np.where(time > passed, time, np.inf))
        end = np.where(at_break := coming < np.inf, direction * coming, final)
        groups = _groups(terms, start, end, np.broadcast_to(going, end.shape))
        yield Stretch(start, end, at_break, groups), len(shared) + len(own) + 1
        start, passed, going = end, coming, at_break
