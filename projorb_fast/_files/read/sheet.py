"""Rows of cells, and the numbers and dates in them, as spreadsheets save them."""

import csv
import io
import re
import unicodedata
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from .columns import is_bare, is_unit, likeness, normalised
from .doubts import is_clock
from .records import Collector, Unreadable

_TITLE_LINES, _LONGEST_HEADER = 100, 20_000
_NUMBER = re.compile(r"[-+]?[\d.,]+([eE][-+]?\d+)?")
_GROUPED = {mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}([{mark} '’]\d{{3}})+(?!\d)") for mark in ".,"}
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_WORDED_DATE = re.compile(r"(\d\d?)[ -]([A-Za-z]{3})[ -](\d{4})\b")
_OTHER = {".": ",", ",": "."}
_DOTTED_DATE, _SLASHED_DATE = re.compile(r"(\d\d?)\.(\d\d?)\.(\d{4})\b"), re.compile(r"(\d{4})/(\d\d?)/(\d\d?)\b")


def _cells(line: str, delimiter: str) -> list[str]:
    return [cell.strip() for cell in next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))]


class Header(NamedTuple):
    line: int
    delimiter: str
    labels: list[str]

    def with_units(self, line: str) -> "Header":
        """Taking in the next line, if that is a row of units."""
        units = _cells(line[:_LONGEST_HEADER], self.delimiter)
        if len(units) != len(self.labels) or any(map(_NUMBER.fullmatch, units)) or sum(map(is_unit, units)) < 3:
            return self
        pairs = zip(self.labels, units, strict=True)
        labels = [
            f"{label} {unit}" if (is_unit(unit) or is_clock(unit)) and is_bare(label) else label
            for label, unit in pairs
        ]
        return self if self.of_omm else Header(self.line + 1, self.delimiter, labels)

    @property
    def of_omm(self) -> bool:
        return not {"mean_motion", "meanmotion"}.isdisjoint(map(normalised, self.labels))


def find_header(text: str) -> Header | None:
    """The first line that names most of a state or of its elements."""
    lines = text[: _TITLE_LINES * _LONGEST_HEADER].split("\n", _TITLE_LINES)[:_TITLE_LINES]
    best, best_score = None, 2
    for number, line in enumerate(lines, start=1):
        for delimiter in ",;\t|":
            if delimiter in line and len(line) <= _LONGEST_HEADER:
                labels = _cells(line, delimiter)
                if (score := min(likeness(labels), 6)) > best_score:
                    best, best_score = Header(number, delimiter, labels), score
        if best_score == 6:
            break
    return best.with_units(lines[best.line]) if best and best.line < len(lines) else best


def rows(text: str, header: Header, collector: Collector) -> Iterator[tuple[int, list[str]]]:
    """Each row under the header that has its cells, with its line."""
    source, width = io.StringIO(text), max(k for k, label in enumerate(header.labels, 1) if label)
    for _ in range(header.line):
        source.readline()
    reader, before = csv.reader(source, delimiter=header.delimiter, skipinitialspace=True), 0
    try:
        for raw in reader:
            line, before, cells = header.line + before + 1, reader.line_num, [cell.strip() for cell in raw]
            if not any(cells) or cells == header.labels or (cells[0].startswith("#") and len(cells) < width):
                continue
            if not any(map(_NUMBER.fullmatch, cells)) and likeness(cells) >= 6:
                raise Unreadable(line, "a second header, unlike the first; the rest was not read, so split the file")
            if len(cells) < width or any(cells[len(header.labels) :]):
                last = header.line + before
                quoted = f"; an open quote runs on to line {last}" if last > line else ""
                collector.skip(line, f"the row has {len(cells)} cells, but the header has {width}{quoted}")
            elif cells[0].lower() in ("total", "sum", "average"):
                collector.skip(line, f"a row named {cells[0]!r} is taken for a spreadsheet's summary")
            else:
                yield line, cells
    except csv.Error as error:
        raise Unreadable(header.line + before + 1, f"malformed CSV: {error}; the rest was not read") from None


def _shown_mark(cell: str) -> str | None:
    """The decimal mark that a cell proves; "" if it could be either, as 7,000 could; None if it has no say."""
    cell = re.sub(r"[ '’]", "", cell)
    if not (_NUMBER.fullmatch(cell) and (marks := re.findall("[.,]", cell))):
        return None
    if len(marks) > 1:
        return marks[-1] if marks.count(marks[-1]) == 1 else _OTHER[marks[-1]]
    return "" if _GROUPED[marks[0]].fullmatch(cell) else marks[0]


def decimal_mark(cells: Iterable[tuple[int, str]], delimiter: str) -> str:
    """From a table's numbers, each with its line."""
    first: dict[str | None, tuple[int, str]] = {}
    suspect = [(line, cell) for line, cell in cells if "," in cell or "." in cell]
    if delimiter != ";" and not any("," in cell for _, cell in suspect):
        return "."
    for line, cell in suspect:
        first.setdefault(_shown_mark(cell), (line, cell))
    if "." in first and "," in first:
        (_, one), (line, other) = sorted([first["."], first[","]])
        raise Unreadable(line, f"{one[:40]!r} and {other[:40]!r} have different decimal marks; use one")
    if "" in first and not ("." in first or "," in first):
        raise Unreadable(
            first[""][0], f"the mark in {first[''][1]!r} could be for decimals or thousands; show more decimals"
        )
    return "," if "," in first else "."


def plain_number(cell: str, mark: str) -> str:
    """With a decimal point, and with no marks between thousands."""
    cell = cell if cell.isascii() else unicodedata.normalize("NFKC", cell)
    if groups := _GROUPED[_OTHER[mark]].match(cell):
        cell = re.sub(r"[., '’]", "", groups[0]) + cell[groups.end() :]
    return cell.replace(",", ".") if mark == "," else cell


def iso_date(cell: str) -> str:
    """2026/03/20, 20.03.2026 and 20 Mar 2026 can mean one thing only; 03/04/2026 cannot."""
    if re.match(r"\d\d?[/-]\d\d?[/-]\d\d", cell):
        raise ValueError(f"the date {cell[:40]!r} could have its day or its month first; write it as 2026-03-20")
    if (match := _WORDED_DATE.match(cell)) and match[2].lower() in _MONTHS:
        return f"{match[3]}-{_MONTHS.index(match[2].lower()) + 1:02}-{match[1]:0>2}{cell[match.end() :]}"
    for pattern, order in ((_DOTTED_DATE, (3, 2, 1)), (_SLASHED_DATE, (1, 2, 3))):
        if match := pattern.match(cell):
            return "-".join(match[k].zfill(2) for k in order) + cell[match.end() :]
    return cell
