"""UT1, polar motion and the celestial pole's offsets, from the IERS tables that `astropy-iers-data` installs."""

from functools import cache
from pathlib import Path

import astropy_iers_data
import erfa
import numpy as np

from .._support.checks import Floats
from .._support.warning import warn
from .dates import DAY, Instant

_MJD_2000 = 51544


@cache
def _table() -> list[Floats]:
    """By day: TAI seconds, UT1 - TAI in s (which no leap second breaks), and in rad the pole's x, y, dX and dY."""
    lines = Path(astropy_iers_data.IERS_A_FILE).read_bytes().splitlines()
    rows = [
        (line[7:15], line[58:68], line[18:27], line[37:46], line[97:106].strip() or b"0", line[116:125].strip() or b"0")
        for line in lines
        if line[58:68].strip()
    ]
    day, ut1_minus_utc, x, y, *offsets = np.array(rows).astype(float).T
    # The table may know a leap second that ERFA does not. Its own jumps tell.
    leaps = np.r_[0, np.cumsum(np.rint(np.diff(ut1_minus_utc)))]
    utc = (day - _MJD_2000) * DAY
    tai_minus_utc = Instant.from_utc(utc[0], 0.0).seconds() - utc[0] + leaps
    angles = [x * erfa.DAS2R, y * erfa.DAS2R, *(offset * erfa.DMAS2R for offset in offsets)]
    return [utc + tai_minus_utc, ut1_minus_utc - tai_minus_utc, *angles]


@cache
def _early_table() -> list[Floats]:
    """The same from 1962 on, for the years before the other starts."""
    day, ut1_minus_utc, *angles = np.loadtxt(astropy_iers_data.IERS_B_FILE, usecols=(4, 7, 5, 6, 8, 9)).T
    utc = (day - _MJD_2000) * DAY
    tai = Instant.from_utc(utc, 0.0).seconds()
    return [tai, ut1_minus_utc - (tai - utc), *(angle * erfa.DAS2R for angle in angles)]


def measured_orientation(when: Instant) -> list[Floats]:
    """UT1 - TAI, x, y, dX and dY. After the tables, their last values; before them, UT1 is taken for UTC."""
    (seconds, *columns), now = _table(), when.seconds()
    values = [np.interp(now, seconds, column) for column in columns]
    if np.any(early := now < seconds[0]):
        seconds, *columns = _early_table()
        older = [np.interp(now, seconds, column) for column in columns]
        older[0] = np.where(now < seconds[0], now - Instant.from_utc(now, 0.0).seconds(), older[0])
        values = [np.where(early, *pair) for pair in zip(older, values, strict=True)]
    return values


def warn_outside_table(when: Instant) -> None:
    first, last = _table()[0][[0, -1]]
    if np.any(when.seconds() > last):
        warn(
            f"Earth's orientation is tabulated up to {Instant(last, 0.0).text()[:10]}, and its last values stand in "
            "after that: Earth-fixed places may be off by 400 m or more. Upgrading astropy-iers-data extends the table"
        )
    if np.any(when.seconds() < first) and np.any(when.seconds() < _early_table()[0][0]):
        warn("Earth's orientation is not tabulated before 1962, so UT1 is taken to be UTC there, which may be 50 m off")
