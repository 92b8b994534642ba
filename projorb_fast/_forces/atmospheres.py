"""Density as a function of height: km and kg/m³."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any, ClassVar, NamedTuple

import numpy as np

from projorb_kernels.forces import drag

from .._earth.dates import Instant
from .._support.checks import Floats, finite, number
from .._support.extras import extra
from .base import Scene, Term

_PIECES, _MOST_ROWS = 4000, 3000


class Profile(NamedTuple):
    """ln(density) as cubics on pieces of one length. The first and the last are straight, and go on for ever."""

    lowest: float
    length: float
    cubics: Floats  # (pieces, 4), in the fraction of the piece
    roughness: Floats  # (pieces,): see `_roughness`

    def density(self, heights: Floats) -> Floats:
        place = (np.nan_to_num(heights) - self.lowest) / self.length
        piece = np.clip(np.floor(place), 0, len(self.cubics) - 1)
        (a, b, c, d), x = np.moveaxis(self.cubics[piece.astype(int)], -1, 0), place - piece
        return np.exp(np.clip(a + x * (b + x * (c + x * d)), -200, 200))


class Atmosphere(ABC):
    _needs_date: ClassVar[bool] = False

    @property
    @abstractmethod
    def _profile(self) -> Profile:
        """Where density depends on more than height, a rough stand-in."""

    def _arrays(self) -> dict[str, Any]:
        """What its text leaves out."""
        return {}

    def _covers(self, dates: Instant) -> Any:
        return True

    def _model(self) -> str:
        """The same for two atmospheres in which a fitted Cd A/m is the same."""
        return repr(self)

    def _densities(self, positions: Floats, heights: Floats, seconds: Floats) -> Floats:
        """At positions (n, k, 3) about the pole z with these heights (n, k), around TAI seconds (n,)."""
        return self._profile.density(heights)

    def _terms(self, scene: Scene, head: list[float], parameters: list[Any]) -> list[Term]:
        """Of drag in it. `head` is the start of the kernel's table."""
        lowest, length, cubics, roughness = self._profile
        table = np.concatenate([head, [lowest, 1 / length, len(cubics) - 1], cubics.ravel(), roughness])
        return [Term(drag.Drag(tilted=bool(scene.pole)), parameters, table)]


@dataclass(frozen=True)
class Exponential(Atmosphere):
    """`density` (kg/m³) at `altitude` (km), falling by a factor e in every `scale_height` (km)."""

    density: float
    altitude: float
    scale_height: float

    def __post_init__(self) -> None:
        for name, above in (("density", 0), ("altitude", -np.inf), ("scale_height", 0)):
            object.__setattr__(self, name, number(getattr(self, name), name, above=above))

    @property
    def _profile(self) -> Profile:
        return Profile(
            self.altitude, self.scale_height, np.array([[np.log(self.density), -1.0, 0.0, 0.0]]), np.zeros(1)
        )


def _cubics(values: Floats, slopes: Floats, lengths: Any) -> Floats:
    rise, first, last = np.diff(values), slopes[:-1] * lengths, slopes[1:] * lengths
    return np.c_[values[:-1], first, 3 * rise - 2 * first - last, first + last - 2 * rise]


def _roughness(knots: Floats, cubics: Floats, heights: Floats, logs: Floats) -> Floats:
    """For an orbit that dips to each of `heights`: the worst jump in the third derivative of ln(density), in 1/km³.

    Each knot from 30 km below counts by its share of the density. Whole-revolution steps choose their nodes for it.
    """
    lengths = np.diff(knots)
    third, first, last = 6 * cubics[:, 3] / lengths**3, *(cubics[:, 2:] @ [[2, 2], [0, 6]]).T / lengths**2
    # A jump in the second derivative does as much harm as a ramp over 2 km would.
    jumps = np.abs(np.diff(third, prepend=0, append=0)) + np.abs(np.r_[first, 0] - np.r_[0, last]) / 2
    with np.errstate(divide="ignore", over="ignore"):
        worst = np.maximum.accumulate((np.log(jumps) + np.r_[cubics[:, 0], cubics[-1].sum()])[::-1])[::-1]
        return np.exp(np.minimum(worst[np.minimum(knots.searchsorted(heights - 30), len(knots) - 1)] - logs, 0.0))


def _spline(heights: Floats, logs: Floats) -> Profile:
    """The natural cubic spline, kept monotonic and moved onto even pieces so that the kernel needs no search."""
    lengths = np.diff(heights)
    weights, pull = 1 / lengths, 3 * np.diff(logs) / lengths**2
    matrix = np.diag(2 * (np.r_[weights, 0] + np.r_[0, weights])) + np.diag(weights, 1) + np.diag(weights, -1)
    slopes = np.linalg.solve(matrix, np.r_[pull, 0] + np.r_[0, pull])
    # Hyman's filter: between uneven rows a spline can swing far outside them. The ends must not level off.
    secants = np.diff(logs) * weights
    before, after = np.r_[secants[0], secants], np.r_[secants, secants[-1]]
    gentler = np.where(before * after > 0, np.minimum(np.abs(before), np.abs(after)), 0.0)
    slopes = np.sign(after) * np.clip(np.sign(after) * slopes, gentler / 3, 3 * gentler)
    grid, length = np.linspace(heights[0], heights[-1], _PIECES + 1, retstep=True)
    row = np.clip(heights.searchsorted(grid) - 1, 0, len(lengths) - 1)
    (a, b, c, d), x = _cubics(logs, slopes, lengths)[row].T, (grid - heights[row]) * weights[row]
    inside = _cubics(a + x * (b + x * (c + x * d)), (b + x * (2 * c + 3 * x * d)) * weights[row], length)
    below, above = [logs[0] - slopes[0] * length, slopes[0] * length, 0, 0], [logs[-1], slopes[-1] * length, 0, 0]
    cubics = np.vstack([below, inside, above])
    roughness = _roughness(heights, _cubics(logs, slopes, lengths), np.r_[grid[0] - length, grid], cubics[:, 0])
    return Profile(heights[0] - length, float(length), cubics, roughness)


@dataclass(frozen=True, eq=False, repr=False)
class DensityTable(Atmosphere):
    """A smooth curve through `densities` (kg/m³) at `altitudes` (km); exponential beyond both ends."""

    altitudes: Any
    densities: Any

    def __post_init__(self) -> None:
        altitudes, densities = finite(self.altitudes, "altitudes"), finite(self.densities, "densities")
        if altitudes.ndim != 1 or altitudes.shape != densities.shape or not 2 <= len(altitudes) <= _MOST_ROWS:
            raise ValueError(f"altitudes and densities must be two lists of the same length, from 2 to {_MOST_ROWS}")
        order = np.argsort(altitudes)
        self.__dict__.update(altitudes=altitudes[order], densities=densities[order])
        if (np.diff(self.altitudes) == 0).any() or (densities <= 0).any():
            raise ValueError("altitudes must all differ, and densities must all be above 0")
        if self._profile.cubics[-1, 1] >= 0:
            raise ValueError("densities must fall at the top of the table, or they would grow without end above it")

    @cached_property
    def _profile(self) -> Profile:
        return _spline(self.altitudes, np.log(self.densities))

    def __repr__(self) -> str:
        return f"DensityTable(altitudes={self.altitudes.tolist()}, densities={self.densities.tolist()})"


def check_indices(f107: Any, ap: Any) -> tuple[float, float]:
    f107, ap = number(f107, "f107"), number(ap, "ap")
    if not (50 <= f107 <= 400 and 0 <= ap <= 400):
        raise ValueError(f"f107 must be from 50 to 400 and ap from 0 to 400, not {f107:g} and {ap:g}")
    return f107, ap


@dataclass(frozen=True)
class Msis(Atmosphere):
    """NRLMSIS 2.1 up to 1,000 km, averaged over the globe and the year, for a steady `f107` (sfu) and `ap`.

    Needs the msis extra.
    """

    f107: float = 150.0
    ap: float = 15.0

    def __post_init__(self) -> None:
        self.__dict__.update(zip(("f107", "ap"), check_indices(self.f107, self.ap), strict=True))
        _ = self._profile  # now, so that a missing extra is told at once and workers do not need it

    @cached_property
    def _profile(self) -> Profile:
        heights = np.r_[0:150:5, 150:300:15, 300:1001:50].astype(float)
        dates = np.datetime64("2020-01-01T12:00") + np.arange(0, 360, 45).astype("timedelta64[D]")
        sines, weights = np.polynomial.legendre.leggauss(6)
        # Given all three indices, pymsis downloads nothing.
        flux, ap = np.full(len(dates), self.f107), np.full((len(dates), 7), self.ap)
        grid = dates, np.arange(0, 360, 45), np.degrees(np.arcsin(sines)), heights
        density = extra("pymsis", "Msis").calculate(*grid, flux, flux, ap)[..., 0].astype(float)
        return _spline(heights, np.log(np.average(density.mean(axis=(0, 1)), axis=0, weights=weights)))


@cache
def standard() -> DensityTable:
    """The U.S. Standard Atmosphere 1976 and CIRA-72, as in Wertz, "Spacecraft Attitude Determination and Control"."""
    altitudes = np.r_[0, 25, 30:151:10, 180, 200:501:50, 600:1001:100]
    densities = [
        *(1.225, 3.899e-2, 1.774e-2, 3.972e-3, 1.057e-3, 3.206e-4, 8.770e-5, 1.905e-5, 3.396e-6, 5.297e-7),
        *(9.661e-8, 2.438e-8, 8.484e-9, 3.845e-9, 2.070e-9, 5.464e-10, 2.789e-10, 7.248e-11, 2.418e-11),
        *(9.518e-12, 3.725e-12, 1.585e-12, 6.967e-13, 1.454e-13, 3.614e-14, 1.170e-14, 5.245e-15, 3.019e-15),
    ]
    return DensityTable(altitudes, densities)
