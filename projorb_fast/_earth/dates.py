"""Dates as two-part counts of SI seconds, and their UTC names."""

from __future__ import annotations

import re
from dataclasses import dataclass
from datetime import UTC, date, datetime, timedelta
from typing import Any

import erfa
import numpy as np
from numpy.typing import NDArray

from .._support.checks import Floats

DAY = 86400.0
_ORIGIN, _ORIGIN_JD = np.datetime64("2000-01-01T00:00:00", "s"), 2451544.5
TT_MINUS_TAI = 32.184
_AHEAD_OF_TAI = {"TAI": 0.0, "TT": TT_MINUS_TAI, "GPS": -19.0, "TDB": TT_MINUS_TAI}  # TDB has a periodic part too
TIME_SYSTEMS = ("UTC", *_AHEAD_OF_TAI)

_ISO = re.compile(
    r"(?P<year>\d{4})-(?:(?P<month>\d\d)-(?P<day>\d\d)|(?P<day_of_year>\d{3}))"
    r"(?:[T ](?P<hour>\d\d?):(?P<minute>\d\d)(?::(?P<second>\d\d)(?:[.,](?P<fraction>\d*))?)?)?"
    r" ?(?:Z|UTC|(?P<sign>[+-])(?P<zone_hour>[01]\d):?(?P<zone_minute>[0-5]\d)?)?",
    re.ASCII | re.IGNORECASE,
)


def _tai_minus_utc(calendar_seconds: Any) -> Floats:
    """Past the end of ERFA's table its last value holds; before 1960 it is 0."""
    if np.size(calendar_seconds) > 100:
        # It has only ever risen, so between two dates that agree it is constant.
        first, last = _tai_minus_utc(np.array([calendar_seconds.min(), calendar_seconds.max()]))
        if first == last:
            return np.full(calendar_seconds.shape, first)
    days, seconds = np.divmod(calendar_seconds, DAY)
    year, month, day, _, _ = erfa.ufunc.jd2cal(_ORIGIN_JD, days)
    return erfa.ufunc.dat(year, month, day, seconds / DAY)[0]


@dataclass(frozen=True)
class Instant:
    """TAI seconds since 2000-01-01, as whole + fraction: one float would blur a low orbit by a millimetre.

    The parts are floats, or arrays of one shape.
    """

    whole: Any
    fraction: Any

    @staticmethod
    def from_utc(whole: Any, fraction: Any, leap: Any = False) -> Instant:
        """From calendar seconds, which count 86,400 to every day. `leap` marks the second after hh:mm:59."""
        return Instant(whole + leap, fraction) + _tai_minus_utc(whole)

    @staticmethod
    def from_calendar(system: str, whole: Any, fraction: Any, leap: Any) -> Instant:
        """From calendar seconds in one of TIME_SYSTEMS."""
        if system == "UTC":
            return Instant.from_utc(whole, fraction, leap)
        when = Instant(whole, fraction) + -_AHEAD_OF_TAI[system]
        return when + -erfa.dtdb(*when.julian(TT_MINUS_TAI), 0.0, 0.0, 0.0, 0.0) if system == "TDB" else when

    @staticmethod
    def from_datetime64(dates: Any) -> Instant:
        seconds = dates.astype("datetime64[s]")
        second = np.timedelta64(1, "s")
        return Instant.from_utc((seconds - _ORIGIN) / second, (dates - seconds) / second)

    @staticmethod
    def from_astropy(time: Any) -> Instant:
        """From a `Time` in any scale."""
        tai = time.tai
        days = np.floor(tai.jd1 - _ORIGIN_JD)
        return Instant(days * DAY, 0.0 * days) + (tai.jd1 - _ORIGIN_JD - days) * DAY + tai.jd2 * DAY

    def __add__(self, seconds: Any) -> Instant:
        whole = np.floor(seconds)
        return Instant(self.whole + whole, self.fraction + (seconds - whole))

    def after(self, seconds: Any) -> Instant:
        """As `+`, but on a whole microsecond if the seconds' rounding is all that keeps it off one."""
        when = self + seconds
        whole_microseconds = np.rint(when.fraction * 1e6) / 1e6
        near = np.abs(whole_microseconds - when.fraction) <= np.abs(np.spacing(seconds))
        return Instant(when.whole, np.where(near, whole_microseconds, when.fraction))

    def __sub__(self, other: Instant) -> Any:
        return (self.whole - other.whole) + (self.fraction - other.fraction)

    def __getitem__(self, index: Any) -> Instant:
        return Instant(self.whole[index], self.fraction[index])

    def seconds(self) -> Any:
        """As one float, good to a fraction of a microsecond."""
        return self.whole + self.fraction

    def julian(self, offset: Any) -> tuple[Any, Any]:
        """The two-part Julian date in a time scale that is `offset` seconds ahead of TAI."""
        days, seconds = np.divmod(self.whole, DAY)
        return _ORIGIN_JD + days, (seconds + self.fraction + offset) / DAY

    def _utc_parts(self, digits: int) -> tuple[Any, Any, Any]:
        """Calendar seconds, the fraction in units of 10^-digits s, and whether it is a leap second."""
        # Rounding first keeps 59.9999999 from printing as a leap second or as 60.
        carry, ticks = np.divmod(np.rint(self.fraction * 10**digits), 10**digits)
        whole = self.whole + carry
        first = _tai_minus_utc(whole - _tai_minus_utc(whole))
        second = _tai_minus_utc(whole + np.floor(ticks / 10**digits - first))
        leap = np.abs(first - second) > 0.5
        offset = np.where(leap, np.maximum(first, second), second)
        carry, ticks = np.divmod(ticks - np.rint(offset * 10**digits), 10**digits)
        return whole + carry, ticks.astype(np.int64), leap

    def datetime64(self) -> NDArray[np.datetime64]:
        """UTC to the nanosecond, or the microsecond for dates too far off for that.

        NumPy has no leap second, so one reads as 23:59:59 again.
        """
        digits, unit = (9, "ns") if np.all(np.abs(self.whole) < 8e9) else (6, "us")
        whole, ticks, _ = self._utc_parts(digits)
        return _ORIGIN + whole.astype("timedelta64[s]") + ticks.astype(f"timedelta64[{unit}]")

    def in_leap_second(self) -> Any:
        return self._utc_parts(9)[2]

    def iso(self) -> NDArray[np.bytes_]:
        """UTC as ISO 8601 text, with 23:59:60 in a leap second. Six decimals, or nine if any date needs them."""
        whole, ticks, leap = self._utc_parts(9)
        digits, ticks = (9, ticks) if np.any(ticks % 1000) else (6, ticks // 1000)
        dates = _ORIGIN + np.asarray(whole).astype("timedelta64[s]")
        if np.any(np.abs(dates.astype("datetime64[Y]").astype(int) - 3030) > 4999):
            raise ValueError("a date falls outside the years 1 to 9999, and cannot be written")
        # As a table of characters, which is many times faster than operations on strings.
        text = np.empty((*dates.shape, 20 + digits), np.uint8)
        text[..., :19], text[..., 19] = dates[..., None].astype("S19").view(np.uint8), ord(".")
        text[..., 20:] = ord("0") + ticks[..., None] // 10 ** np.arange(digits)[::-1] % 10
        text[leap, 17:19] = list(b"60")
        return text.view(f"S{20 + digits}")[..., 0]

    def text(self) -> str:
        """One date as ISO 8601 UTC, with only the decimals it needs."""
        return self.iso().item().decode().rstrip("0").rstrip(".")


def calendar_seconds(text: str, system: str = "UTC") -> tuple[float, float, bool]:
    """The arguments of `Instant.from_utc` for ISO 8601 text, by month and day or by day of year."""
    match = _ISO.fullmatch(text.strip())
    if not match:
        raise ValueError(f"{text[:60]!r} is not an ISO 8601 date such as 2026-03-20T12:00:00")
    year, month, day, day_of_year, hour, minute, second, fraction, sign, zone_hour, zone_minute = match.groups("")
    if system != "UTC" and text.strip().upper().endswith("UTC"):
        raise ValueError(f"{text[:60]!r} says UTC, but the time system is {system}")
    leap = second == "60"
    try:
        clock = int(hour or 0), int(minute or 0), int(second or 0) - leap
        moment = datetime(int(year), int(month or 1), int(day or 1), *clock)
        if day_of_year:
            moment += timedelta(int(day_of_year) - 1)
            if moment.year != int(year):
                raise ValueError(f"{year} has no day {day_of_year}")
    except (ValueError, OverflowError) as error:
        raise ValueError(f"{text!r} is not a date: {error}") from None
    whole = (moment - datetime(2000, 1, 1)).total_seconds()
    if sign:
        whole -= int(sign + "1") * (3600 * int(zone_hour) + 60 * int(zone_minute or 0))
    if leap and (system != "UTC" or _tai_minus_utc(whole + 1) - _tai_minus_utc(whole) < 0.5):
        raise ValueError(f"{text!r} is not a date: there was no leap second then")
    return whole, float(f"0.{fraction}"), leap


def _extended(text: str) -> str:
    """ISO 8601's forms with no marks or no minutes, as the usual one. Eight digits alone could be seconds."""
    text = re.sub(
        r"^\s*(\d{4})(\d\d)(\d\d)T(\d\d)(\d\d)(\d\d)?",
        lambda m: f"{m[1]}-{m[2]}-{m[3]}T{m[4]}:{m[5]}:{m[6] or '00'}",
        text,
    )
    return re.sub(r"(?<=\dT\d\d)(?=$|[Z+-])", ":00", text)


def is_astropy_duration(value: Any) -> bool:
    return "sec" in getattr(value, "FORMATS", ())


def parse_date(value: Any, name: str) -> Instant:
    """One date from ISO text, a `datetime`, a `datetime64` or astropy's `Time`; UTC unless it says otherwise."""
    if isinstance(value, Instant):
        return value
    if hasattr(value, "jd1") and np.ndim(value.jd1) == 0 and not is_astropy_duration(value):
        return Instant.from_astropy(value)
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value[()]
    if isinstance(value, datetime) and value != value:
        value = np.datetime64("NaT", "s")  # pandas' own
    if isinstance(value, datetime) and value.tzinfo:
        value = value.astimezone(UTC)
    if isinstance(value, date):
        value = value.isoformat()
    if isinstance(value, np.datetime64):
        if np.isnat(value):
            raise ValueError(f"{name} is NaT; pass a date")
        return Instant.from_datetime64(value)
    if not isinstance(value, str):
        raise TypeError(f"{name} must be ISO text, a datetime or a datetime64, not {type(value).__name__}")
    try:
        return Instant.from_utc(*calendar_seconds(_extended(value)))
    except ValueError as error:
        raise ValueError(f"{name}: {error}") from None
