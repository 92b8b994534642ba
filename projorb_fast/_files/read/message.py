"""A CCSDS orbit message as its keywords and values, whichever syntax they came in."""

import re
from functools import lru_cache

from ..._earth.dates import calendar_seconds
from .records import Date
from .values import parse_number

STATE_KEYS = dict.fromkeys(("X", "Y", "Z"), "km") | dict.fromkeys(("X_DOT", "Y_DOT", "Z_DOT"), "km/s")
COVARIANCE_KEYS = {
    f"C{row}_{column}": ("km**2", "km**2/s", "km**2/s**2")[i // 3 + j // 3]
    for i, row in enumerate(STATE_KEYS)
    for j, column in enumerate([*STATE_KEYS][: i + 1])
}
"""The lower triangle by rows, with units."""

_MANEUVER = "manoeuvre"
_SPELLINGS = {
    r"earthradi(i|us)|(?<=/)re$": "er",
    r"^er-1$": "1/er",
    r"revs?(olutions?)?/d(ay)?": "rev/day",
    r"degrees?": "deg",
    r"sec": "s",
}
_OTHER_KEYS = {
    "B_STAR": "BSTAR",
    "RAAN": "RA_OF_ASC_NODE",
    "ARG_OF_PERIGEE": "ARG_OF_PERICENTER",
    "NORAD_ID": "NORAD_CAT_ID",
    "B*": "BSTAR",
    "EPHEM_TYPE": "EPHEMERIS_TYPE",
    "THEORY": "MEAN_ELEMENT_THEORY",
    "USABLE_START_TIME": "USEABLE_START_TIME",
    "USABLE_STOP_TIME": "USEABLE_STOP_TIME",
}


@lru_cache(256)
def _plain_unit(text: str) -> str:
    unit = re.sub(r"[\s*^\[\]()_]", "", text.lower().replace("²", "2"))
    for spelling, usual in _SPELLINGS.items():
        unit = re.sub(spelling, usual, unit)
    return unit


def keyword(label: str) -> str:
    """As the standard spells a key of JSON or a column's label, which may be in camel case."""
    key = label if label.isupper() else re.sub(r"(?<=[a-z])(?=[A-Z])", "_", label).upper()
    return _OTHER_KEYS.get(key, key)


class Message:
    """One OMM, one OPM, or one segment of an OEM. A number may end in [its unit]."""

    def __init__(self, kind: str, line: int, values: dict[str, str] | None = None) -> None:
        self.kind, self.line, self.values = kind, line, values or {}
        self.lines: dict[str, int] = {}
        self.ephemeris: list[tuple[int, str]] = []  # runs of an OEM's data lines, each with its first line's number
        self.covariances: list[Message] = []  # of an OEM's segment
        self.maneuvers: list[Message] = []  # of an OPM
        self.continues = False  # whether it is a later segment of the same OEM
        self.doubts: list[tuple[int, str]] = []
        self.fault: tuple[int, str] | None = None
        self.last_line = line  # of the value that was read last, which is the one at fault

    def put(self, key: str, value: str, line: int) -> None:
        key = _OTHER_KEYS.get(key, key)
        if key.startswith("MAN_") and self.kind != _MANEUVER:
            if key == "MAN_EPOCH_IGNITION" or not self.maneuvers:
                self.maneuvers.append(Message(_MANEUVER, line))
            self.maneuvers[-1].put(key, value, line)
        elif value and not key.startswith(("USER_DEFINED", "COMMENT")):
            if self.values.setdefault(key, value) != value:
                self.fail(line, f"{key[:40]} is given twice, with different values")
            self.lines[key] = line

    def fail(self, line: int, reason: str) -> None:
        self.fault = self.fault or (line, reason)

    def check(self) -> None:
        if self.fault:
            self.last_line, reason = self.fault
            raise ValueError(reason)

    def text(self, key: str, default: str | None = None) -> str:
        self.last_line = self.lines.get(key, self.line)
        if (value := self.values.get(key) or default) is None:
            raise ValueError(f"the {self.kind} has no {key}")
        return value

    def number(self, key: str, unit: str = "") -> float:
        text, bracket, given = self.text(key).partition("[")
        if bracket and _plain_unit(given[:40]) not in (_plain_unit(unit), "n/a", ""):
            raise ValueError(f"{key} is in [{given[:20]}, but the standard has it in {unit or 'no unit'}")
        return parse_number(text.strip(), key)

    def date(self, key: str, system: str) -> Date:
        text = self.text(key)
        try:
            return calendar_seconds(text, system)
        except ValueError as error:
            raise ValueError(f"{key}: {error}") from None

    def frame_date(self, frame: str, system: str) -> Date | None:
        """Of a frame that has one, if it is not that of the state."""
        return (
            self.date("REF_FRAME_EPOCH", system)
            if frame in ("teme", "tod") and self.values.get("REF_FRAME_EPOCH")
            else None
        )
