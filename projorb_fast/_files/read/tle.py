"""Two-line element sets, with or without name lines."""

import re
from collections.abc import Callable, Iterable, Iterator
from datetime import date
from functools import partial
from itertools import chain, pairwise

from ..._earth.dates import DAY
from ..._model.element_sets import CD_AREA_OVER_MASS_PER_BSTAR, MeanElements
from .records import Collector, Record
from .values import ephemeris_type_doubt

# Pasting often collapses spaces, and then fields are told apart by their form.
_ID, _ANGLE, _POWER = r"([A-HJ-NP-Z]\d{4}|\d{1,5})", r" +\+?(\d{1,3}\.\d{4})", r" +([-+]?\d{4,5})([-+ ]\d|[-+]\d\d)"
_FIELDS = {
    "1": [
        ("catalog number", rf"1 +{_ID}[A-Z]?"),
        ("epoch", r"(?: +\d[\dA-Z ]{0,7}?)? +(\d\d?)(\d{3}| \d\d?)\.(\d{8})"),
        ("rate of the mean motion", r" +[-+0]?\.\d{8}"),
        ("second rate of the mean motion", r" +[-+]?\d{4,5}[-+ ]\d\d?"),
        ("drag term", _POWER),
        ("set number and checksum", r" +(?:(\w) +)?\d{1,5}$"),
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
# Where the columns are whole they decide, since then a blank can stand for a zero or for a field that is left out.
_DEGREES = r" ([-+ \d]{3}\.[ \d]{4})"
_COLUMNS = {
    "1": re.compile(
        r"1 ([ \dA-HJ-NP-Z][ \d]{3}\d). .{8} ([ \d]\d)([ \d]{2}\d)\.([ \d]{8}) [-+ .\d]{10} [-+ .\d]{8} "
        r"([-+ 0][ \d]{5}(?=[-+ ]|00)|[-+ \d]\d{4}(?=[-+]))([-+ ][ \d]|00|[-+]\d\d)(?: (.)(?: [ \d]{0,5})?)?$",
        re.ASCII,
    ),
    "2": re.compile(
        rf"2 ([ \dA-HJ-NP-Z][ \d]{{3}}\d){_DEGREES * 2} ([ \d]{{7}}){_DEGREES * 2}"
        rf" ([ \d]{{2}}\.[ \d]{{8}})[ \dA-Z]{{0,6}}$",
        re.ASCII,
    ),
}
_ELEMENT_LINE = re.compile(r"[12] +[A-Z\d]\d{0,4}[A-Z]? .*\d\.\d|[12] [A-Z\d ]{4}\d[A-Z ] .{8}|[12] .{60}", re.ASCII)
_ANY_SET = re.compile(
    r"^[ \t]{0,200}[12][ \t]{1,9}[A-Z\d]\d{0,4}[A-Z]?[ \t][^,;\n]{0,60}\d\.\d", re.ASCII | re.MULTILINE
)
IN_CELLS = re.compile(r'1 [ \dA-Z]{5}[^,;\t|\n]{55,63}"?[,;\t|] ?"?2 [ \dA-Z]{5} ')
_ALPHA5 = "ABCDEFGHJKLMNPQRSTUVWXYZ"
_CHECKSUM_VALUES = bytes(k - 48 if 48 <= k <= 57 else k == ord("-") for k in range(256))
_WIDTH, _LONGEST_LINE = 69, 300


def has_sets(text: str) -> bool:
    return bool(_ANY_SET.search(text))


def _checksum(line: str) -> str:
    return str(sum(line.encode().translate(_CHECKSUM_VALUES)) % 10)


def _match_by_form(line: str) -> re.Match[str]:
    kind = line[0]
    line = line[:_WIDTH].rstrip() if _LINES[kind].match(line[:_WIDTH]) else re.sub(" +", " ", line)
    if match := _LINES[kind].match(line):
        return match
    forms = [form for _, form in _FIELDS[kind]]
    bad = next(name for k, (name, _) in enumerate(_FIELDS[kind], 1) if not re.match("".join(forms[:k]), line, re.ASCII))
    short = f" (the line has {len(line)} of {_WIDTH} characters)" if "checksum" in bad else ""
    raise ValueError(f"the {bad} in element line {kind} is missing or malformed{short}")


def _fields(line: str, note: Callable[[str], None], accept_bad_checksums: bool) -> tuple[str, ...]:
    kind = line[0]
    if kind == "1" and line[61:64] == " H ":
        ephemeris_type_doubt("H")
    by_column = _COLUMNS[kind].match(line[:_WIDTH].rstrip())
    match = by_column or _match_by_form(line)
    line, expected = match.string, _checksum(match.string[:-1])
    # A short line has lost either its checksum or, in pasting, some spaces.
    if by_column and len(line) < _WIDTH and ("  " in line or expected != line[-1]):
        note("an element line has no checksum, so damage to it cannot be told")
    elif expected != line[-1]:
        reason = f"wrong checksum in element line {kind}: it ends in {line[-1]}, but its digits give {expected}"
        if not accept_bad_checksums:
            raise ValueError(f"{reason}; accept_bad_checksums, or --accept-bad-checksums, keeps it")
        note(reason)
    return match.groups("")


def _number(field: str) -> float:
    """Blanks are zeros."""
    return float(field.lstrip().replace(" ", "0") or 0)


def catalog_number(text: str) -> int:
    """Alpha-5 puts a letter for the two leading digits: A0000 is 100000."""
    text = text.lstrip().replace(" ", "0")
    return int(text) if text[0].isdigit() else (10 + _ALPHA5.index(text[0])) * 10000 + int(text[1:])


def _record(name: str, first: tuple[str, ...], second: tuple[str, ...]) -> Record:
    number, short_year, day_text, day_fraction, bstar, bstar_power, _ = first
    if catalog_number(number) != catalog_number(second[0]):
        raise ValueError(f"element line 1 is of object {number}, but line 2 is of object {second[0]}")
    if not 0 <= (day := int(_number(day_text))) <= 367:
        raise ValueError(f"the epoch's day of the year is {day}")
    year = int(short_year) + (2000 if int(short_year) < 57 else 1900)
    seconds, microseconds = divmod(int(_number(day_fraction)) * 864, 1_000_000)
    seconds += int(DAY) * ((date(year, 1, 1) - date(2000, 1, 1)).days + day - 1)
    inclination, node, eccentricity, perigee, anomaly, motion = map(_number, second[1:])
    # The mantissa has five digits, unless a sign and a long exponent leave it four.
    digits = 4 if len(bstar_power) == 3 and len(bstar.lstrip("-+ ")) == 4 else 5
    drag = _number(bstar) * 10.0 ** (int(_number(bstar_power)) - digits)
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


def read_set(name: str, lines: list[tuple[int, str]], collector: Collector) -> None:
    """From its two lines, each with its number."""
    fields, at_fault = [], lines[0][0]
    try:
        for at_fault, line in lines:
            fields.append(_fields(line, partial(collector.note, at_fault), collector.accept_bad_checksums))
        at_fault = lines[0][0]
        doubt = ephemeris_type_doubt(fields[0][-1])
        collector.add(_record(name, *fields))
        if doubt:
            collector.note(at_fault, doubt)
    except ValueError as error:
        collector.skip(at_fault, error)


def embedded_set(values: Iterable[str]) -> list[str] | None:
    """The two element lines among the values of a record, whatever their keys."""
    found = [line for value in values if value[:1] in "012" or "\n" in value for _, line, kind in _lines(value) if kind]
    return found if [line[0] for line in found] == ["1", "2"] else None


def read_tle(text: str, collector: Collector) -> None:
    name, before = "", ""
    for (number, line, kind), (next_number, next_line, after) in pairwise(chain(_lines(text), [(0, "", "")])):
        if kind == "1" and after == "2":
            read_set(name, [(number, line), (next_number, next_line)], collector)
        elif kind == "1":
            collector.skip(number, "element line 1 has no line 2 after it")
        elif kind == "2" and before != "1":
            collector.skip(number, "element line 2 has no line 1 before it")
        elif not kind and not after:
            collector.skip(number, f"{line[:40]!r} is not part of a two-line element set")
        name, before = "" if kind else line.removeprefix("0 ").strip(), kind
