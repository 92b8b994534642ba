"""Where sampled functions of time change sign, many at once. Calls are dear, so each takes every open case."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from .checks import Floats

Function = Callable[[Any, Floats], Floats]
"""From rows (k,) and times (k,) to values (k,)."""

_PRECISION, _BRIEFEST = 1e-5, 1e-3  # s
_QUARTERS = np.arange(4) / 4


class Brackets(NamedTuple):
    """Spans at whose ends a function has different signs. Zero counts as negative."""

    rows: Any  # (k,)
    times: Floats  # (k, 2), ascending
    values: Floats  # (k, 2)

    def where(self, chosen: Any) -> "Brackets":
        return Brackets._make(column[chosen] for column in self)


def _may_reach_zero(times: Floats, heights: Floats, margin: float) -> Any:
    """For triples (k, 3) whose middle is the lowest. A convex function stays above the lines through its samples."""
    widths = np.diff(times)
    with np.errstate(all="ignore"):
        drop = np.max(np.abs(np.diff(heights)) / widths * widths[:, ::-1], axis=1)
        return (heights[:, 1] <= margin * drop) & (widths.sum(axis=1) > _BRIEFEST)


def _dips(function: Function, rows: Any, times: Floats, values: Floats, margin: float) -> list[Brackets]:
    """Narrow each triple (k, 3) of one sign about its extremum, until that has the other sign or cannot have it."""
    found = []
    while (going := _may_reach_zero(times, np.abs(values), margin)).any():
        rows, times, values = rows[going], times[going], values[going]
        finer = np.c_[(times[:, :2, None] + np.diff(times)[..., None] * _QUARTERS).reshape(-1, 8), times[:, 2]]
        nine = np.c_[values[:, 0], function(rows.repeat(7), finer[:, 1:8].ravel()).reshape(-1, 7), values[:, 2]]
        found.append(sign_changes(rows, finer, nine))
        going = ((nine > 0) == (nine[:, :1] > 0)).all(axis=1)
        around = np.abs(nine[:, 1:8]).argmin(axis=1)[:, None] + np.arange(3)
        rows, times, values = rows[going], *(np.take_along_axis(each, around, 1)[going] for each in (finer, nine))
    return found


def sign_changes(rows: Any, times: Floats, values: Floats) -> Brackets:
    """Between neighbours among the samples (k, m) of these rows (k,)."""
    above, below = values > 0, values <= 0
    row, first = np.nonzero((above[:, 1:] & below[:, :-1]) | (below[:, 1:] & above[:, :-1]))
    ends = row[:, None], first[:, None] + np.arange(2)
    return Brackets(rows[row], times[ends], values[ends])


def brackets(function: Function, times: Floats, values: Floats, margin: float) -> Brackets:
    """Of every crossing, from samples (n, m) that may hold NaN; by row.

    An extremum is searched unless it is `margin` times further from zero than convexity would let it come.
    """
    size = np.abs(values)
    falls = size[:, 1:] < size[:, :-1]
    row, first = np.nonzero(falls[:, :-1] > falls[:, 1:])
    triples = row[:, None], first[:, None] + np.arange(3)
    one_sign = (values[triples] > 0).all(axis=1) | (values[triples] <= 0).all(axis=1)
    found = [
        sign_changes(np.arange(len(values)), times, values),
        *_dips(function, row[one_sign], times[triples][one_sign], values[triples][one_sign], margin),
    ]
    joined = Brackets._make(map(np.concatenate, zip(*found, strict=True)))
    return joined.where(np.argsort(joined.rows, kind="stable"))


def roots(function: Function, found: Brackets) -> Floats:
    """By Chandrupatla's method (1997): inverse parabolas where they are safe, and halving elsewhere."""
    (a, b), (fa, fb) = found.times.T, found.values.T
    answers, places = np.empty(len(a)), np.arange(len(a))
    with np.errstate(all="ignore"):
        share = np.nan_to_num(fa / (fa - fb), nan=0.5)
    while len(places):
        least = np.minimum((0.5 * _PRECISION + 2 * np.spacing(np.abs(a))) / np.abs(b - a), 0.5)
        x = a + np.clip(share, least, 1 - least) * (b - a)
        fx = function(found.rows[places], x)
        same = (fx > 0) == (fa > 0)
        c, fc, b, fb = np.where(same, a, b), np.where(same, fa, fb), np.where(same, b, a), np.where(same, fb, fa)
        a, fa = x, fx
        with np.errstate(all="ignore"):
            xi, phi = (a - b) / (c - b), (fa - fb) / (fc - fb)
            parabola = fa / (fb - fa) * fc / (fb - fc) + (c - a) / (b - a) * fa / (fc - fa) * fb / (fc - fb)
        share = np.where((phi**2 < xi) & ((1 - phi) ** 2 < 1 - xi), parabola, 0.5)
        answers[places] = np.where(np.abs(fa) < np.abs(fb), a, b)
        going = np.abs(b - a) > _PRECISION + 4 * np.spacing(np.abs(a))
        places, a, b, fa, fb, share = (each[going] for each in (places, a, b, fa, fb, share))
    return answers
