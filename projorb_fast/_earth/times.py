"""Times as people have them: seconds, durations or dates. Other libraries' kinds are known by their attributes."""

from contextlib import suppress
from datetime import date, timedelta
from typing import Any

import numpy as np

from .._support.checks import Floats, finite, floats, number
from .._support.durations import duration_seconds
from .body import Body, need_date
from .dates import Instant, is_astropy_duration, parse_date


def _of_array(array: Any, name: str) -> Floats | Instant:
    if np.isnat(array).any():
        raise ValueError(f"{name} has NaT in it; remove those")
    if array.dtype.kind == "M":
        return Instant.from_datetime64(array)
    if np.datetime_data(array.dtype)[0] in ("Y", "M", "generic"):
        raise ValueError(f"{name} is a {array.dtype}, which has no fixed length; give it in days or seconds")
    return np.asarray(array / np.timedelta64(1, "s"))


def _of_text(text: str, name: str) -> Floats | Instant:
    if (seconds := duration_seconds(text)) is not None:
        return np.array(seconds)
    try:
        return parse_date(text, name)
    except ValueError as error:
        raise ValueError(f"{error}{', nor a duration such as 90min' * ('such as' in str(error))}") from None


def _of_items(items: Any, name: str) -> Floats | Instant:
    parts = [read_times(item, name) for item in items]
    if not (dates := [part for part in parts if isinstance(part, Instant)]):
        return floats(parts, name)
    if len(dates) < len(parts):
        raise TypeError(f"{name} mixes dates with seconds or durations; give one kind")
    return Instant(floats([own.whole for own in dates], name), floats([own.fraction for own in dates], name))


def read_times(value: Any, name: str) -> Floats | Instant:
    """SI seconds, or dates, in the value's own shape. A date with no zone is UTC."""
    if getattr(getattr(value, "dtype", None), "tz", None):
        zoned = value.data if hasattr(value, "dims") else value  # xarray holds one of pandas' arrays
        value = zoned.to_numpy(dtype=zoned.dtype.base)  # which gives UTC
    with suppress(TypeError):
        return floats(value, name)
    if isinstance(value, Instant):
        return value
    if getattr(value, "masked", False) or np.ma.is_masked(value):
        raise ValueError(f"{name} has masked entries; remove those")
    if hasattr(value, "to_value") and (hasattr(value, "unit") or is_astropy_duration(value)):
        try:
            return np.asarray(value.to_value("s"), float)  # astropy's Quantity and TimeDelta
        except ValueError:
            raise TypeError(f"{name} is in {value.unit}, which is not a time") from None
    if hasattr(value, "jd1"):
        return Instant.from_astropy(value)
    if hasattr(value, "to_timedelta64"):
        value = value.to_timedelta64()
    if isinstance(value, timedelta):
        return np.array(value.total_seconds())
    if isinstance(value, str):
        return _of_text(value, name)
    if isinstance(value, date):
        return parse_date(value, name)
    if isinstance(value, list | tuple):
        return _of_items(value, name)
    if (array := np.asarray(value)).dtype.kind in "mM":
        return _of_array(array, name)
    if array.dtype.kind in "UO" and (array.ndim or isinstance(value, np.ndarray)):
        return read_times(array.tolist(), name)
    raise TypeError(f"{name} must be seconds, durations or dates, not {type(value).__name__}")


def seconds_from(epoch: Instant | None, body: Body, value: Any, name: str) -> Floats:
    """Finite seconds from the epoch, of whatever `read_times` takes."""
    times = read_times(value, name)
    if isinstance(times, Instant):
        times = times - need_date(epoch, body, f"{name}, given as a date,")
    return finite(times, name)


def one_time(epoch: Instant | None, body: Body, value: Any, name: str) -> float:
    return number(seconds_from(epoch, body, value, name), name)


def durations(value: Any, name: str) -> Floats:
    """Seconds, where a date would have no meaning."""
    if isinstance(times := read_times(value, name), Instant):
        raise TypeError(f"{name} must be seconds or a duration, not a date")
    return finite(times, name)


def dates_of(epoch: Instant | None, seconds: Any) -> Any:
    """UTC as datetime64; NaT with no epoch, or where the seconds are NaN."""
    if epoch is None or not np.size(seconds):
        return np.full(np.shape(seconds), "NaT", "datetime64[ns]")[()]
    dates = epoch.after(np.nan_to_num(seconds)).datetime64()
    return np.where(np.isnan(seconds), np.array("NaT", dates.dtype), dates)[()]
