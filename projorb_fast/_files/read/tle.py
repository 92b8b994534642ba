"""Two-line element sets, with or without name lines."""

import re
from collections.abc import Callable, Iterator
from datetime import date
from functools import partial
from itertools import chain, pairwise

from ..._earth.dates import DAY
from ..._model.element_sets import CD_AREA_OVER_MASS_PER_BSTAR, MeanElements
from .records import Collector, Record

# Fields are told apart by their form, not their column, since pasting often collapses spaces.
_ID, _ANGLE, _POWER = r"([A-HJ-NP-Z]\d{4}|\d{1,5})", r" +\+?(\d{1,3}\.\d{4})", r" +([-+]?\d{5})([-+ ]\d)"
_FIELDS = {
    "1": [
        ("catalog number", rf"1 +{_ID}[A-Z]?"),
        ("epoch", r"(?: +\d[\dA-Z ]{0,7}?)? +(\d\d)([ \d]{0,2}\d)\.(\d{8})"),
        ("rate of the mean motion", r" +[-+0]?\.\d{8}"),
        ("second rate of the mean motion", r" +[-+]?\d{5}[-+ ]\d"),
        ("drag term", _POWER),
        ("set number and checksum", r" +(?:(\d) +)?\d{1,5}$"),
    ],
    "2": [
        ("catalog number", rf"2 +{_ID}"),
        ("inclination", _ANGLE),
        ("node", _ANGLE),
        ("eccentricity", r" +(\d{7})"),
        ("argument of perigee", _ANGLE),
        ("mean anomaly", _ANGLE),
        ("mean motion", r" +(\d{1,2}\.\d{8})"),
        ("revolution number and checksum", r" *\d{1,6}$"),
    ],
}
_LINES = {kind: re.compile("".join(form for _, form in fields), re.ASCII) for kind, fields in _FIELDS.items()}
_ELEMENT_LINE = re.compile(r"[12] +[A-Z\d]\d{0,4}[A-Z]? .*\d\.\d|[12] [A-Z\d ]{4}\d[A-Z ] .{8}|[12] .{60}", re.ASCII)
_ANY_SET = re.compile(
    r"^[ \t]{0,200}[12][ \t]{1,9}[A-Z\d]\d{0,4}[A-Z]?[ \t][^,;\n]{0,60}\d\.\d", re.ASCII | re.MULTILINE
)
_ALPHA5 = "ABCDEFGHJKLMNPQRSTUVWXYZ"
_CHECKSUM_VALUES = bytes(k - 48 if 48 <= k <= 57 else k == ord("-") for k in range(256))
_WIDTH, _LONGEST_LINE = 69, 300


def has_sets(text: str) -> bool:
    return bool(_ANY_SET.search(text))


def _fields(line: str, excuse: Callable[[str], None] | None) -> tuple[str, ...]:
    """`excuse` is told of a wrong checksum; without it, that is an error."""
    kind = line[0]
    line = line[:_WIDTH].rstrip() if _LINES[kind].match(line[:_WIDTH]) else re.sub(" +", " ", line)
    match = _LINES[kind].match(line)
    if not match:
        forms = [form for _, form in _FIELDS[kind]]
        bad = next(
            name for k, (name, _) in enumerate(_FIELDS[kind], 1) if not re.match("".join(forms[:k]), line, re.ASCII)
        )
        short = f" (the line has {len(line)} of {_WIDTH} characters)" if "checksum" in bad else ""
        raise ValueError(f"the {bad} in element line {kind} is missing or malformed{short}")
    expected = sum(line[:-1].encode().translate(_CHECKSUM_VALUES)) % 10
    if expected != int(line[-1]):
        reason = f"wrong checksum in element line {kind}: it ends in {line[-1]}, but its digits give {expected}"
        if not excuse:
            raise ValueError(f"{reason}; accept_bad_checksums, or --accept-bad-checksums, keeps it")
        excuse(reason)
    return match.groups("")


def catalog_number(text: str) -> int:
    """Alpha-5 puts a letter for the two leading digits: A0000 is 100000."""
    return int(text) if text[0].isdigit() else (10 + _ALPHA5.index(text[0])) * 10000 + int(text[1:])


def _record(name: str, first: tuple[str, ...], second: tuple[str, ...]) -> Record:
    number, short_year, day, day_fraction, bstar, bstar_power, kind = first
    if catalog_number(number) != catalog_number(second[0]):
        raise ValueError(f"element line 1 is of object {number}, but line 2 is of object {second[0]}")
    if kind == "4":
        raise ValueError("ephemeris type 4 is SGP4-XP, a theory that is not supported")
    if not 1 <= int(day) <= 366:
        raise ValueError(f"the epoch's day of the year is {int(day)}")
    year = int(short_year) + (2000 if int(short_year) < 57 else 1900)
    seconds, microseconds = divmod(int(day_fraction) * 864, 1_000_000)
    seconds += int(DAY) * ((date(year, 1, 1) - date(2000, 1, 1)).days + int(day) - 1)
    inclination, node, eccentricity, perigee, anomaly, motion = map(float, second[1:])
    drag = int(bstar) * 10.0 ** (int(bstar_power) - 5)
    elements = MeanElements(
        inclination, node, eccentricity / 1e7, perigee, anomaly, motion, drag, seconds + microseconds / 1e6
    )
    return Record(
        catalog_number(number),
        name,
        (seconds, microseconds / 1e6, False),
        elements.teme_state(),
        cd_area_over_mass=CD_AREA_OVER_MASS_PER_BSTAR * drag,
        elements=tuple(elements),
    )


def _lines(text: str) -> Iterator[tuple[int, str, str]]:
    """The number, the text, and "1", "2" or "" for the kind of each line that counts."""
    for number, match in enumerate(re.finditer(r"^.*", text, re.MULTILINE), start=1):
        if (line := match[0].replace("\t", " ").strip()[:_LONGEST_LINE]) and line[0] != "#":
            yield number, line, line[0] if _ELEMENT_LINE.match(line) else ""


def read_tle(text: str, collector: Collector, accept_bad_checksums: bool) -> None:
    def excuse(number: int) -> Callable[[str], None] | None:
        return partial(collector.note, number) if accept_bad_checksums else None

    name, before = "", ""
    for (number, line, kind), (next_number, next_line, after) in pairwise(chain(_lines(text), [(0, "", "")])):
        if kind == "1" and after == "2":
            at_fault = number
            try:
                first, at_fault = _fields(line, excuse(number)), next_number
                second, at_fault = _fields(next_line, excuse(next_number)), number
                collector.add(_record(name, first, second))
            except ValueError as error:
                collector.skip(at_fault, error)
        elif kind == "1":
            collector.skip(number, "element line 1 has no line 2 after it")
        elif kind == "2" and before != "1":
            collector.skip(number, "element line 2 has no line 1 before it")
        elif not kind and not after:
            collector.skip(number, f"{line[:40]!r} is not part of a two-line element set")
        name, before = "" if kind else line.removeprefix("0 ").strip(), kind
