"""Where the Sun and the Moon are: km from the Earth in GCRF, by ERFA or from a JPL file."""

import os
import struct
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import erfa
import numpy as np

from .._earth.dates import DAY, TT_MINUS_TAI, Instant
from .._support.checks import Floats
from .._support.extras import extra

AU = erfa.DAU / 1e3
MU_SUN, MU_MOON = 132712440041.279, 4902.800118
SUN_RADIUS, MOON_RADIUS = 695700.0, 1737.4
# The way from the Earth, as JPL's segments (centre, target), each with its sign.
_LINKS = {"Moon": {(3, 301): 1, (3, 399): -1}, "Sun": {(0, 10): 1, (0, 3): -1, (3, 399): -1}}
_ICRF, _MARGIN = 1, 2 * DAY  # the polynomials for a time reach this far from it


def sun(when: Instant) -> list[Floats]:
    earth = erfa.ufunc.epv00(*when.julian(TT_MINUS_TAI))[0]["p"]
    return [-AU * earth[..., k] for k in range(3)]


def moon(when: Instant) -> list[Floats]:
    moon = erfa.moon98(*when.julian(TT_MINUS_TAI))["p"]
    return [AU * moon[..., k] for k in range(3)]


@dataclass(frozen=True)
class Kernel:
    """A body in a .bsp file. Two are equal while the file is unchanged."""

    path: str
    body: str
    stamp: tuple[int, int]

    @staticmethod
    def of(path: str, body: str) -> "Kernel":
        status = os.stat(path)
        return Kernel(path, body, (status.st_size, status.st_mtime_ns))

    @contextmanager
    def _links(self) -> Iterator[list[tuple[int, list[Any]]]]:
        """Each link's sign and segments, of which a later one overrules an earlier."""
        spk = extra("jplephem.spk", "An ephemeris file")
        try:
            with open(self.path, "rb") as file:
                segments = [each for each in spk.SPK(spk.DAF(file)).segments if each.frame == _ICRF]
                links = [
                    (sign, [s for s in segments if (s.center, s.target) == pair])
                    for pair, sign in _LINKS[self.body].items()
                ]
                if not all(own for _, own in links):
                    raise ValueError(f"it does not give the {self.body} and the Earth, as JPL's DE files do")
                yield links
        except (ValueError, TypeError, struct.error) as error:
            raise ValueError(f"{self.path} cannot be used as a .bsp ephemeris: {error}") from None

    def covered(self) -> tuple[float, float]:
        """The first and last Julian date."""
        with self._links() as links:
            return max(min(s.start_jd for s in own) for _, own in links), min(
                max(s.end_jd for s in own) for _, own in links
            )

    def check(self, span: Instant) -> None:
        (first, last), days = self.covered(), np.add(*span.julian(TT_MINUS_TAI))
        if days.min() < first + _MARGIN / DAY or days.max() > last - _MARGIN / DAY:
            dates = " to ".join("{:04}-{:02}-{:02}".format(*erfa.jd2cal(end, 0.0)[:3]) for end in (first, last))
            raise ValueError(f"{self.path} covers {dates}, and the run must stay two days within that")

    def __call__(self, when: Instant) -> list[Floats]:
        (first, last), (day, fraction) = self.covered(), when.julian(TT_MINUS_TAI)
        fraction = np.clip(fraction + erfa.dtdb(day, fraction, 0.0, 0.0, 0.0, 0.0) / DAY, first - day, last - day)
        total = np.zeros((3, *day.shape))
        with self._links() as links:
            for sign, segments in links:
                link = np.full_like(total, np.nan)
                for segment in segments:
                    if (inside := (fraction >= segment.start_jd - day) & (fraction <= segment.end_jd - day)).any():
                        link[:, inside] = segment.compute(day[inside], fraction[inside])[:3]
                total += sign * link
        return list(total)
