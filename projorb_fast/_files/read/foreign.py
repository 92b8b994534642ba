"""Formats that people have and that we do not read, so that a refusal can name them."""

import re

from .records import Unreadable

_SIGNS = {
    r"\A\s*stk\.v\.\d": "an STK file; export its ephemeris as a CCSDS OEM",
    r"^ephemeris_start:.*ephemeris_stop:": "a Modified ITC ephemeris, as Starlink publishes",
    r"^\$\$SOE\s*$": "a JPL Horizons table",
    r"\A\s*H1 CPF": "a laser-ranging prediction (CPF)",
    r"\A.{55,65}RINEX VERSION / TYPE": "a RINEX file; the precise orbits of those satellites come as SP3",
    r"\A\s*\*+ Week +\d+ almanac": "a YUMA almanac",
    r"^end_of_head": "a gravity field (ICGEM); pass it as Gravity(degree, file=...)",
    r"\A\s*(DATATYPE CssiSpaceWeather|DATE,BSRN,)": "CelesTrak's space weather",
    r"\A\s*(No GP data found|Invalid query:).*": "CelesTrak's answer to a query that gave nothing",
}


def refuse_foreign(head: str) -> None:
    for sign, name in _SIGNS.items():
        if match := re.search(sign, head, re.MULTILINE):
            line = head.count("\n", 0, match.end() - 1) + 1
            raise Unreadable(line, f"this is not supported: it is {name} ({match[0].strip()[:60]!r})")
