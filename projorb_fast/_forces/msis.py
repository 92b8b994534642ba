"""MSIS through pymsis, and its fit in the form that the kernel takes."""

import hashlib
from dataclasses import dataclass, field
from functools import cache, lru_cache
from typing import Any

import erfa
import numpy as np

from projorb_kernels.forces.thermosphere import DEGREE, KNEE, LEVELS, POWERS, QUINTIC, SLOT, SPLINES, polynomials

from .._earth.dates import DAY, Instant
from .._earth.weather import indices_at, last_daily
from .._support.checks import Floats
from .._support.extras import extra

_PER_DAY, _COARSE_DAYS = 8, 3  # slots; and days that share one fit where the weather has no detail
# The levels that are sampled. The lower ones, under 80 km, feel no weather, so once a day will do for them.
_LOWER, _UPPER = np.arange(8.0), np.r_[8:15, 16, 18, 20, 21.5, 23, 24.5, 26, 27, 28, 29, 30]
_SINES, _SHARES = np.polynomial.legendre.leggauss(DEGREE + 1)
_LONGITUDES = 2 * np.pi * np.arange(2 * DEGREE + 1) / (2 * DEGREE + 1)


@dataclass(frozen=True)
class Climate:
    """A weather table and a version of MSIS. Two that are equal give the same densities."""

    table: Floats = field(compare=False, repr=False)
    version: float
    steady: bool
    digest: bytes

    @staticmethod
    def of(table: Floats, version: float, steady: bool) -> "Climate":
        return Climate(table, version, steady, hashlib.sha256(table.tobytes()).digest())

    def densities(self, seconds: Floats, *place: Floats) -> Floats:
        """In kg/m³ at TAI seconds, east longitudes and latitudes in degrees, and heights in km; in pymsis's layout."""
        dates, slots = Instant(seconds, 0 * seconds).datetime64(), (seconds // SLOT).astype(int)
        # Given all three indices, pymsis downloads nothing.
        indices, msis = indices_at(self.table, slots), extra("pymsis", "Thermosphere")
        return msis.calculate(dates, *place, *indices, version=self.version, geomagnetic_activity=-1)[..., 0].astype(
            float
        )


@cache
def _matrices() -> tuple[Any, Any]:
    """From the samples of the globe to the polynomials' coefficients, and from those of height to the splines'."""
    z, longitude = (grid.ravel() for grid in np.meshgrid(_SINES, _LONGITUDES))
    weights, flat = np.sqrt(np.tile(_SHARES, len(_LONGITUDES))), np.sqrt(1 - z * z)
    terms = np.broadcast_arrays(*polynomials(flat * np.cos(longitude), flat * np.sin(longitude), z))
    levels, at_knots = np.r_[_LOWER, _UPPER], np.zeros((SPLINES, len(_LOWER) + len(_UPPER)))
    for row, knot in enumerate(range(-2, SPLINES - 2)):
        # Lagrange's polynomial through the nearest samples; beyond the ends, a straight line.
        near = np.argsort(np.abs(levels - knot), kind="stable")[: 6 if levels[0] <= knot <= levels[-1] else 2]
        at_knots[row, near] = [
            np.prod([(knot - levels[j]) / (levels[k] - levels[j]) for j in near if j != k]) for k in near
        ]
    collocation: Any = sum(row[0] * np.eye(SPLINES, k=k - 2) for k, row in enumerate(QUINTIC))
    collocation[[0, 1, -2, -1]] = np.eye(SPLINES)[[0, 1, -2, -1]]
    return np.linalg.pinv(np.transpose(terms) * weights[:, None]) * weights, np.linalg.solve(collocation, at_knots)


def _sampled(climate: Climate, seconds: Floats, levels: Floats) -> Floats:
    """The coefficients (times, polynomials, levels) of ln(density), in inertial axes."""
    place = np.degrees(_LONGITUDES), np.degrees(np.arcsin(_SINES)), KNEE * levels / (LEVELS - levels)
    with np.errstate(all="ignore"):
        logs = np.log(climate.densities(seconds, *place)).reshape(len(seconds), -1, len(levels))
    # In the worst storms the model has no answer at a few places near 110 km.
    if not (known := np.isfinite(logs)).all():
        logs = np.where(known, logs, np.nanmedian(np.where(known, logs, np.nan), axis=1, keepdims=True))
    fixed, angles = np.einsum("kp,tpl->tkl", _matrices()[0], logs), erfa.era00(*Instant(seconds, 0.0).julian(-32.0))
    orders, parts, _ = np.transpose(POWERS)
    partners, turn = (
        np.arange(len(POWERS)) + np.where(orders > 0, 1 - 2 * parts, 0),
        (angles[:, None] * orders)[..., None],
    )
    return fixed * np.cos(turn) + fixed[:, partners] * np.sin(turn) * (2 * parts - 1)[:, None]


def _splined(lower: Floats, upper: Floats) -> Any:
    values = np.concatenate([np.broadcast_to(lower, (len(upper), *lower.shape[1:])), upper], axis=-1)
    return np.einsum("sl,tkl->tks", _matrices()[1], values).astype(np.float32)


@lru_cache(maxsize=16)
def _lower_air(climate: Climate, day: int) -> Floats:
    return _sampled(climate, np.array([(day + 0.5) * DAY]), _LOWER)


@lru_cache(maxsize=16_384)
def _fine(climate: Climate, slot: int) -> Any:
    return _splined(_lower_air(climate, slot // _PER_DAY), _sampled(climate, np.array([SLOT * (slot + 0.5)]), _UPPER))


@lru_cache(maxsize=8192)
def _coarse_days(climate: Climate, block: int) -> Any:
    """The mean of two opposite hours, which takes out most of what depends on longitude."""
    seconds = (block + 0.5) * _COARSE_DAYS * DAY + np.array([-0.25, 0.25]) * DAY
    return _splined(
        _sampled(climate, seconds.mean(keepdims=True), _LOWER),
        _sampled(climate, seconds, _UPPER).mean(axis=0, keepdims=True),
    )


def slot_table(climate: Climate, first: int, last: int) -> tuple[Any, Floats]:
    """For each of these slots, its place among the fits (k, polynomials, splines). None depends on the others."""
    slots, size = np.arange(first, last + 1), _PER_DAY * _COARSE_DAYS
    # The last ap of the daily rows is felt for three more days.
    detailed = -np.inf if climate.steady else (last_daily(climate.table) + 3) * _PER_DAY
    fine = slots // size * size <= detailed
    _, own, places = np.unique(np.where(fine, slots, slots // size * size), return_index=True, return_inverse=True)
    fits = [_fine(climate, int(slots[k])) if fine[k] else _coarse_days(climate, int(slots[k] // size)) for k in own]
    return places, np.concatenate(fits, dtype=float)
