"""Solar flux and geomagnetic activity by day, from CelesTrak's space-weather files."""

import re
from collections.abc import Iterator
from datetime import date
from pathlib import Path
from typing import Any

import numpy as np

from .._support.checks import Floats
from .._support.text import read_text

DAY_NUMBER, PREDICTED, FLUX, MEAN_FLUX, DAILY_AP, AP, COLUMNS = 0, 1, 2, 3, 4, slice(5, 13), 13
"""A table's columns: days since 2000-01-01; 0 or 1; observed F10.7 and its centred 81-day mean; and Ap with the
eight ap of the day, which are NaN in a monthly prediction."""

USUAL_AP = 12.0  # the long-term mean, for where none is predicted
_FLARE = 400.0  # sfu; a larger reading was taken during a flare, and says nothing of the day
_ORIGIN = date(2000, 1, 1)
_CSV_KEYS = ("DATE", "F10.7_DATA_TYPE", "F10.7_OBS", "F10.7_OBS_CENTER81", "AP_AVG", *(f"AP{k}" for k in range(1, 9)))
_TEXT_FIELDS = ((112, 118), (118, 124), (78, 82), *((k, k + 4) for k in range(46, 78, 4)))
_Row = tuple[int, str, bool, list[str]]  # the line, the date, whether it is predicted, and the fields from FLUX on


def _csv_rows(lines: list[tuple[int, str]]) -> Iterator[_Row]:
    separator = max(",;\t", key=lines[0][1].count)

    def cells(line: str) -> list[str]:
        return [cell.strip(' "') for cell in line.split(separator)]

    keys = cells(lines[0][1].upper())
    if missing := [key for key in _CSV_KEYS if key not in keys]:
        raise ValueError(f"line {lines[0][0]}: the header has no {missing[0]}")
    places = list(map(keys.index, _CSV_KEYS))
    for number, line in lines[1:]:
        if len(row := cells(line)) != len(keys):
            raise ValueError(f"line {number}: it has {len(row)} cells, but the header has {len(keys)}")
        day, kind, *fields = (row[place] for place in places)
        yield number, day, kind.upper() not in ("OBS", "INT"), fields


def _text_rows(lines: list[tuple[int, str]]) -> Iterator[_Row]:
    """By column, since predictions leave some blank."""
    section = ""
    for number, line in lines:
        if line.startswith(("BEGIN ", "END ")):
            section = line[6:].strip() * line.startswith("BEGIN ")
        elif section and not line.startswith("#"):
            if len(line.rstrip()) != 130 or {line[116], line[122]} != {"."}:
                raise ValueError(f"line {number}: it does not have the 130 columns of the format")
            yield (
                number,
                "-".join(line[:10].split()),
                section != "OBSERVED",
                [line[a:b].strip() for a, b in _TEXT_FIELDS],
            )
    if section:
        raise ValueError(f"line {lines[-1][0]}: {section} has no END; is the file cut short?")


def _numbers(row: _Row, before: list[float] | None) -> list[float]:
    _, text, predicted, fields = row
    if not re.fullmatch(r"\d{4}-\d\d?-\d\d?", text):
        raise ValueError(f"the date must be YYYY-MM-DD, not {text[:20]!r}")
    day = (date(*map(int, text.split("-", 2))) - _ORIGIN).days
    monthly = predicted and not any(fields[2:])
    if not all(fields[: 2 if monthly else None]):
        raise ValueError("a flux or an ap is missing")
    flux, mean, *ap = (float(field or "nan") for field in fields)
    if not (30 < flux < 5000 and 30 < mean < _FLARE and (monthly or all(0 <= value <= 400 for value in ap))):
        raise ValueError("a flux or an ap is out of range")
    if before and not 0 < day - before[DAY_NUMBER] <= (62 if monthly else 1):
        raise ValueError(f"{text} does not follow {day_text(before[DAY_NUMBER])}")
    return [day, predicted, mean if flux > _FLARE else flux, mean, *ap]


def read_weather(path: Path) -> Floats:
    """(rows, COLUMNS), from the .csv or the .txt."""
    lines = [(number, line) for number, line in enumerate(read_text(path).split("\n"), 1) if line.strip(' ,;\t"')]
    is_csv = bool(lines) and bool(re.search(r"\bDATE\b", lines[0][1], re.IGNORECASE))
    table: list[list[float]] = []
    try:
        for row in _csv_rows(lines) if is_csv else _text_rows(lines):
            try:
                table.append(_numbers(row, table[-1] if table else None))
            except (ValueError, TypeError, OverflowError) as error:
                raise ValueError(f"line {row[0]}: {error}") from None
    except ValueError as error:
        raise ValueError(f"{path}, {error}") from None
    if not table:
        raise ValueError(f"{path} is not one of CelesTrak's space-weather files, such as SW-All.csv or SW-All.txt")
    return np.array(table)


def day_text(day: float) -> str:
    return str(np.datetime64(_ORIGIN) + int(day))


def last_daily(table: Floats) -> float:
    """The last day that has its own ap."""
    return np.max(table[np.isfinite(table[:, DAILY_AP]), DAY_NUMBER], initial=-np.inf)


def indices_at(table: Floats, slots: Any) -> tuple[Floats, Floats, Floats]:
    """What MSIS takes in these spans of three hours (m,) since 2000: the day before's flux, the mean, and ap (m, 7).

    Beyond the table's ends, its end values hold.
    """
    days, known = slots // 8, table[:, DAY_NUMBER]
    history = np.maximum(slots[:, None] - np.arange(20), 8 * int(known[0]))
    rows = np.minimum(known.searchsorted(history // 8), len(table) - 1)
    ap, daily = (
        np.nan_to_num(table[:, AP][rows, history % 8], nan=USUAL_AP),
        np.nan_to_num(table[rows[:, 0], DAILY_AP], nan=USUAL_AP),
    )
    flux, mean = np.interp(days - 1, known, table[:, FLUX]), np.interp(days, known, table[:, MEAN_FLUX])
    return flux, mean, np.c_[daily, ap[:, :4], ap[:, 4:12].mean(axis=1), ap[:, 12:].mean(axis=1)]
