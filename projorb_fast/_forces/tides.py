"""The tides of the solid Earth, by section 6.2 of the IERS Conventions 2010."""

from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from math import factorial
from typing import Any

import erfa
import numpy as np

from projorb_kernels.forces import tides

from .._earth.body import EARTH
from .._earth.dates import TT_MINUS_TAI, Instant
from .._earth.frames import intermediate_axes
from .._support.checks import Floats
from .._support.warning import warn
from .base import Force, Scene, Term
from .ephemeris import MU_MOON, MU_SUN, moon, sun
from .fits import fit_table

# Table 6.3, anelastic: by degree and order, and what the tide of degree 2 adds to degree 4.
_LOVE = {(2, 0): 0.30190, (2, 1): 0.29830 - 0.00144j, (2, 2): 0.30102 - 0.00130j}
_LOVE |= {
    (3, 0): 0.093,
    (3, 1): 0.093,
    (3, 2): 0.093,
    (3, 3): 0.094,
    (4, 0): -0.00089,
    (4, 1): -0.00080,
    (4, 2): -0.00057,
}
_PERMANENT = 4.4228e-8 * -0.31460 * _LOVE[2, 0].real  # of C20, which a zero-tide field holds already


def _harmonic(n: int, m: int, directions: Floats) -> Any:
    """Normalised and complex."""
    x, y, z = np.moveaxis(directions, -1, 0)
    norm = np.sqrt((2 - (m == 0)) * (2 * n + 1) * factorial(n - m) / factorial(n + m))
    return norm * tides.derived_legendre(n, m, z) * (x + 1j * y) ** m


@cache
def _waves() -> Floats:
    with files(__package__).joinpath("tides.txt").open() as file:
        return np.loadtxt(file)


def _coefficients(when: Instant, axes: Floats) -> dict[tuple[int, int], Any]:
    """C - iS, in axes about the true pole that do not turn with the Earth."""
    found: dict[tuple[int, int], Any] = dict.fromkeys(_LOVE, 0j)
    for mu, position in ((MU_SUN, sun), (MU_MOON, moon)):
        distance, direction = erfa.pn(erfa.rxp(axes, np.stack(position(when), axis=-1)))
        for (n, m), love in _LOVE.items():
            raised = 2 if n == 4 else n
            size = mu / EARTH.mu * (EARTH.radius / distance) ** (raised + 1) / (2 * raised + 1)
            found[n, m] = found[n, m] + love * size * np.conj(_harmonic(raised, m, direction))
    date = when.julian(TT_MINUS_TAI)
    centuries = (date[0] - erfa.DJ00 + date[1]) / erfa.DJC
    angles = [angle(centuries) for angle in (erfa.fal03, erfa.falp03, erfa.faf03, erfa.fad03, erfa.faom03)]
    # Of the sidereal time in each wave's argument, these axes leave only its lead over the angle of rotation.
    sidereal = erfa.gmst06(*date, *date) - erfa.era00(*date) + np.pi
    for order, *multipliers, in_phase, out_of_phase in _waves().tolist():
        argument = order * sidereal - sum(k * angle for k, angle in zip(multipliers, angles, strict=True))
        wave = 1e-12 * complex(in_phase, out_of_phase) * np.exp(1j * argument)
        found[2, int(order)] = found[2, int(order)] + (-1j if order == 1 else 1) * wave
    return found


@cache
def _samples() -> tuple[Floats, dict[int, Floats]]:
    """Directions (k, 3) in GCRF, and for each degree the matrix from a potential there to the kernel's coefficients."""
    z, angle = np.linspace(-0.95, 0.95, 24), 2.4 * np.arange(24)
    flat, matrices = np.sqrt(1 - z * z) * np.exp(1j * angle), {}
    for degree in (2, 3, 4):
        terms = [
            tides.derived_legendre(n, m, z) * flat**m * (-1j) ** part for n, m, part in tides.HARMONICS if n == degree
        ]
        matrices[degree] = np.linalg.pinv(np.real(terms).T)
    return np.c_[flat.real, flat.imag, z], matrices


@dataclass(frozen=True)
class _Potential:
    zero_tide: bool

    def __call__(self, when: Instant) -> list[Floats]:
        axes, (directions, matrices) = intermediate_axes(when), _samples()
        coefficients, turned = _coefficients(when, axes), erfa.rxp(axes[..., None, :, :], directions)
        coefficients[2, 0] = coefficients[2, 0] - _PERMANENT * self.zero_tide
        by_degree = {}
        for degree, matrix in matrices.items():
            values = sum(
                np.real(c[..., None] * _harmonic(n, m, turned)) for (n, m), c in coefficients.items() if n == degree
            )
            by_degree[degree] = iter(np.einsum("ij,...j->i...", matrix, values))
        return [next(by_degree[n]) for n, _, _ in tides.HARMONICS]


@dataclass(frozen=True, repr=False)
class Tides(Force):
    """The solid Earth's tides: IERS 2010, steps 1 and 2, with no pole or ocean tide. Needs a date.

    The permanent tide is included, unless `Gravity` has a zero-tide field, which holds it already.
    """

    _counts, _needs_date = "the tides", True

    def _term(self, scene: Scene) -> Term:
        if scene.tide_system == "mean_tide":
            raise ValueError("Tides needs a tide-free or a zero-tide field, but that of Gravity is mean_tide")
        if scene.tide_system not in ("tide_free", "zero_tide"):
            warn("Gravity's file names no tide_system, so Tides takes it for tide-free")
        kernel = tides.Tides()
        return Term(
            kernel, table=fit_table(kernel, _Potential(scene.tide_system == "zero_tide"), scene, [EARTH.radius])
        )
