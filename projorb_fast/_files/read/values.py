"""Numbers, frames, time systems and centres, as every format names them."""

import math
import re

from ..._earth.dates import TIME_SYSTEMS

_FRAMES = {"GCRF": "gcrf", "ICRF": "gcrf", "EME2000": "eme2000", "J2000": "eme2000", "TEME": "teme", "TOD": "tod"}
_FRAMES |= {
    "GCRS": "gcrf",
    "ICRS": "gcrf",
    "ITRS": "itrf",
    "EMEJ2000": "eme2000",
    "TRUEOFDATE": "tod",
    "TEMEOFDATE": "teme",
}
LOCAL_AXES = {
    name + suffix: turning + frame
    for frame, names in (("rtn", ("RTN", "RSW", "QSW", "RIC", "UVW")), ("tnw", ("TNW",)))
    for name in names
    for suffix, turning in (("", ""), ("_INERTIAL", ""), ("_ROTATING", "turning "))
}
_EPHEMERIS_TYPES = {
    1: "SGP",
    2: "SGP4 with no deep-space terms",
    3: "SDP4 or PPT3",
    4: "SGP4-XP",
    5: "SDP8",
    6: "special perturbations",
}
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


def ephemeris_type_doubt(text: str) -> str | None:
    """Raises for an element set that is not for SGP4, and gives a warning's text for one that may not be."""
    word = text.strip().upper()
    if word in ("", "SGP4", "SGP/SGP4"):
        return None
    if word == "H":
        raise ValueError("ephemeris type H is Project Pluto's form for high orbits, which is not supported")
    number = float(word) if re.fullmatch(r"\+?\d{1,9}(\.\d*)?(E[-+]?\d\d?)?", word, re.ASCII) else math.nan
    if number == 0:
        return None
    if number not in _EPHEMERIS_TYPES:
        raise ValueError(f"ephemeris type {text[:20]!r} is not supported; only SGP4's is")
    kind = f"ephemeris type {number:.0f} is {_EPHEMERIS_TYPES[int(number)]}"
    if number in (4, 6):
        raise ValueError(f"{kind}, a theory that is not supported")
    return f"{kind}, but the set is read as type 0, by SGP4 with deep-space terms, and may be far off"
