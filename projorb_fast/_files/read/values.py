"""Numbers, frames, time systems and centres, as every format names them."""

import math
import re

from ..._earth.dates import TIME_SYSTEMS

_FRAMES = {"GCRF": "gcrf", "ICRF": "gcrf", "EME2000": "eme2000", "J2000": "eme2000", "TEME": "teme", "TOD": "tod"}
_REALISATION = re.compile(r"(I[CT]RF)[-_ ]?(\d|\d\d|\d{4})?")


def parse_number(text: str, name: str) -> float:
    try:
        value = float(text)
    except ValueError:
        value = math.nan
    if not math.isfinite(value) or "_" in text:
        raise ValueError(f"{name} is {text[:40]!r}, which is not a finite number" if text else f"{name} is empty")
    return value


def parse_frame(text: str) -> str:
    """The realisations of ITRF differ by centimetres, and count as one."""
    name = realisation[1] if (realisation := _REALISATION.fullmatch(text.upper())) else text.upper()
    if name != "ITRF" and name not in _FRAMES:
        raise ValueError(f"frame {text[:40]!r} is not supported; only GCRF, ICRF, EME2000, TEME, TOD and ITRF are")
    return _FRAMES.get(name, "itrf")


def parse_time_system(text: str) -> str:
    if text.upper() not in TIME_SYSTEMS:
        raise ValueError(f"time system {text[:40]!r} is not supported; only {', '.join(TIME_SYSTEMS)} are")
    return text.upper()


def check_centre(text: str) -> None:
    if text.upper() != "EARTH":
        raise ValueError(f"centre {text[:40]!r} is not supported; only EARTH is")
