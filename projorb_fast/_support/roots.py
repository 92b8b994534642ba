"""Where sampled functions of time change sign, many at once. Calls may be dear, so each takes every open case."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from .checks import Floats

Function = Callable[[Any, Floats], Floats]
"""From rows (k,) and times (k,) to values (k,)."""

PRECISION, _BRIEFEST, _SHORT_STEP = 1e-5, 1e-3, 1e-3  # s
_QUARTERS = np.arange(4) / 4


class Brackets(NamedTuple):
    """Spans at whose ends a function has different signs, or more samples that hold an extremum. Zero is negative."""

    rows: Any  # (k,)
    times: Floats  # (k, 2), ascending
    values: Floats  # (k, 2)

    @staticmethod
    def joined(pieces: list["Brackets"]) -> "Brackets":
        return Brackets._make(map(np.concatenate, zip(*pieces, strict=True)))

    def where(self, chosen: Any) -> "Brackets":
        return Brackets._make(column[chosen] for column in self)


def places_of(mask: Any) -> tuple[Any, Any]:
    """As `np.nonzero`, which is several times slower on two axes than on one."""
    return np.divmod(np.flatnonzero(mask), max(mask.shape[1], 1))


def _may_reach_zero(triples: Brackets, margin: float, error: float = 0.0) -> Any:
    """For triples (k, 3) whose middle is the lowest. A convex function stays above the lines through its samples."""
    widths, heights = np.diff(triples.times), np.abs(triples.values)
    with np.errstate(all="ignore"):
        drop = np.max(np.abs(np.diff(heights)) / widths * widths[:, ::-1], axis=1)
        return (heights[:, 1] <= margin * drop + error) & (widths.sum(axis=1) > _BRIEFEST)


def _finer(function: Function, triples: Brackets) -> Brackets:
    """Nine samples in place of three."""
    rows, times, values = triples
    finer = np.c_[(times[:, :2, None] + np.diff(times)[..., None] * _QUARTERS).reshape(-1, 8), times[:, 2]]
    inner = function(rows.repeat(7), finer[:, 1:8].ravel()).reshape(-1, 7)
    return Brackets(rows, finer, np.c_[values[:, 0], inner, values[:, 2]])


def _changes_sign(samples: Brackets) -> Any:
    return ((samples.values > 0) != (samples.values[:, :1] > 0)).any(axis=1)


def _about_extremum(nine: Brackets) -> Brackets:
    around = np.abs(nine.values[:, 1:8]).argmin(axis=1)[:, None] + np.arange(3)
    return Brackets(nine.rows, *(np.take_along_axis(each, around, 1) for each in nine[1:]))


def sign_changes(rows: Any, times: Floats, values: Floats) -> Brackets:
    """Between neighbours among the samples (k, m) of these rows (k,)."""
    above, below = values > 0, values <= 0
    row, first = places_of((above[:, 1:] & below[:, :-1]) | (below[:, 1:] & above[:, :-1]))
    ends = row[:, None], first[:, None] + np.arange(2)
    return Brackets(rows[row], times[ends], values[ends])


def brackets(
    function: Function, times: Floats, values: Floats, margin: float, rough: tuple[Function, float] | None
) -> Brackets:
    """Of every crossing, from samples (n, m) that may hold NaN; by row.

    An extremum is searched unless it is `margin` times further from zero than convexity would let it come.
    `rough` is a cheaper function and its largest error. It takes the first look, and can only rule one out.
    """
    above = values > 0
    nears = (values[:, 1:] < values[:, :-1]) & above[:, 1:] | (values[:, 1:] > values[:, :-1]) & ~above[:, 1:]
    row, first = places_of((nears[:, :-1] > nears[:, 1:]) & (above[:, 1:-1] == above[:, 2:]))
    triples = row[:, None], first[:, None] + np.arange(3)
    found = [sign_changes(np.arange(len(values)), times, values)]
    dips = Brackets(row, times[triples], values[triples])
    dips = dips.where(_may_reach_zero(dips, margin))
    if rough:
        finer = _finer(rough[0], dips)
        dips = dips.where(_changes_sign(finer) | _may_reach_zero(_about_extremum(finer), margin, rough[1]))
    while len(dips.rows):
        found.append(sign_changes(*(finer := _finer(function, dips))))
        dips = _about_extremum(finer).where(~_changes_sign(finer))
        dips = dips.where(_may_reach_zero(dips, margin))
    joined = Brackets.joined(found)
    return joined.where(np.argsort(joined.rows, kind="stable"))


def roots(function: Function, found: Brackets, guess: bool = False) -> Floats:
    """By Chandrupatla's method (1997): inverse parabolas where they are safe, and halving elsewhere.

    A `guess` ends with the first short parabolic step, without closing the bracket.
    """
    (a, b), (fa, fb) = found.times.T, found.values.T
    answers, places = np.empty(len(a)), np.arange(len(a))
    with np.errstate(all="ignore"):
        share = np.nan_to_num(fa / (fa - fb), nan=0.5)
    while len(places):
        least = np.minimum((0.5 * PRECISION + 2 * np.spacing(np.abs(a))) / np.abs(b - a), 0.5)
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
        going = np.abs(b - a) > PRECISION + 4 * np.spacing(np.abs(a))
        if guess:
            short = going & (np.abs(step := share * (b - a)) < _SHORT_STEP)
            answers[places[short]], going = (a + step)[short], going & ~short
        places, a, b, fa, fb, share = (each[going] for each in (places, a, b, fa, fb, share))
    return answers
