"""Tables of Cartesian states, classical elements or OMMs."""

import math
import re
from collections.abc import Iterator

import numpy as np

from ... import classical
from ..._earth.dates import calendar_seconds
from ..._support.checks import Floats
from ..._support.slips import DEGREES, FAR, FAST, like_degrees
from ..._support.warning import held_warnings
from .ccsds import MEAN_KEYS
from .columns import CARTESIAN, UTC_NAMES, Column, normalised, read_header
from .doubts import remark_doubt, unused_column_doubt
from .message import Message, keyword
from .records import CUT, Collector, Record, Unreadable, parse_id
from .sheet import Header, decimal_mark, iso_date, plain_number, rows
from .tle import embedded_set, read_set
from .values import check_centre, parse_frame, parse_number, parse_time_system

_RATIOS = ("cd_area_over_mass", "cr_area_over_mass")
_LOOSE_FRAMES = {"ECI": "GCRF", "ECEF": "ITRF", "ECF": "ITRF"}


def _readable_rows(text: str, header: Header, collector: Collector) -> list[tuple[int, list[str]]]:
    found = []
    try:
        for row in rows(text, header, collector):
            found.append(row)
            collector.went_well()
    except Unreadable as error:
        collector.skip(error.line, error)
    return found


def omm_rows(text: str, header: Header, collector: Collector) -> Iterator[Message]:
    keys, table = (
        [keyword(normalised(keyword(label)).upper()) for label in header.labels],
        _readable_rows(text, header, collector),
    )
    if twice := [key for key in keys if key and keys.count(key) > 1]:
        raise Unreadable(header.line, f"the header has {twice[0][:40]} twice")
    title = "\n".join(text.split("\n", header.line)[: header.line - 1])
    if doubt := remark_doubt(title, {"frame": "TEME"} | ({"time_system": ""} if "TIME_SYSTEM" in keys else {})):
        collector.note(header.line, doubt)
    numeric = [k for k, key in enumerate(keys) if key in (*MEAN_KEYS, "BSTAR")]
    mark = decimal_mark(((line, cells[k]) for line, cells in table for k in numeric), header.delimiter)
    for line, cells in table:
        for k in numeric:
            cells[k] = plain_number(cells[k], mark)
        message = Message("OMM", line, dict(zip(keys, cells, strict=False)))
        try:
            message.values["EPOCH"] = iso_date(message.values.get("EPOCH", ""))
        except ValueError as error:
            message.fail(line, str(error))
        yield message


def _text(cell: str) -> str:
    """Without the apostrophe that keeps a spreadsheet from running it."""
    return cell[1:] if cell.startswith(("'=", "'+", "'-", "'@")) else cell


def _frame(cell: str, of_labels: str) -> str:
    given = {parse_frame(_LOOSE_FRAMES.get(name.upper(), name)) for name in (cell, of_labels) if name}
    if len(given) > 1:
        raise ValueError(f"the header says {of_labels.upper()}, but the row says {cell[:40]}")
    return given.pop() if given else "gcrf"


def _may_be_cut(text: str, table: list[tuple[int, list[str]]], numeric: list[int]) -> bool:
    """Many a whole table has no last line end. So only if its last number has fewer decimals than is usual there."""
    last = table[-1][1]
    if text[-1:].isspace() or len(last) - 1 not in numeric or not text.endswith(last[-1]):
        return False
    others = [cells[len(last) - 1] for _, cells in table[:-1]] or [last[k] for k in numeric[-2:-1]]
    own, *usual = (len(cell.replace(",", ".").partition(".")[2]) for cell in (last[-1], *others))
    return own < min(min(usual), 9)


def _record(cells: dict[str, str], columns: dict[str, Column], six: tuple[str, ...], mark: str, row: int) -> Record:
    """With the table's own six numbers in place of the state."""

    def number(quantity: str) -> float:
        column = columns[quantity]
        return parse_number(plain_number(cells[quantity], mark), column.label[:40]) * column.scale

    check_centre(cells.get("center", "EARTH"))
    frame, date = _frame(cells.get("frame", ""), max(columns[quantity].frame for quantity in six)), None
    system = stated = parse_time_system(cells.get("time_system", "UTC"))
    if "epoch" in cells:
        system = columns["epoch"].unit.upper() or (
            "UTC" if normalised(columns["epoch"].label).startswith("utc") else stated
        )
        system = "UTC" if system in UTC_NAMES else system
        if "time_system" in cells and system != stated:
            raise ValueError(f"the header says {system}, but the row says {stated}")
        date = calendar_seconds(iso_date(cells["epoch"]), system)
    elif frame not in ("gcrf", "eme2000"):
        raise ValueError(f"a state in {frame.upper()} needs a date; add an epoch column")
    if frame == "itrf" and "x" not in six:
        raise ValueError("classical elements need an inertial frame, not ITRF")
    drag, radiation = (number(quantity) if cells.get(quantity) else math.nan for quantity in _RATIOS)
    if drag < 0 or radiation < 0:
        raise ValueError("an area over mass is negative")
    label, name = parse_id(_text(cells.get("id", "")) or str(row)), _text(cells.get("name", ""))
    return Record(label, name, date, [number(quantity) for quantity in six], frame, system, drag, radiation)


def _check_units(numbers: Floats, columns: list[Column], header: Header, collector: Collector) -> None:
    """Lengths and speeds with no unit are taken for km, out loud, unless they look like metres."""
    limits = [FAR] * 3 + [FAST] * 3
    bare = [k for k, column in enumerate(columns) if not column.unit]
    if not bare:
        return
    labels = ", ".join(columns[k].label for k in bare)
    if np.median(np.max(np.abs(numbers[:, bare]) / np.take(limits, bare), axis=1)) > 1:
        raise Unreadable(
            header.line, f"{labels} have no unit and look like metres; put the unit in the header, as in x_m or x_km"
        )
    collector.note(header.line, f"{labels} have no unit and are taken as km and km/s; to be sure, write x_km and so on")


def _states(numbers: Floats, six: tuple[str, ...]) -> Floats:
    if "x" in six:
        return np.c_[numbers, np.full((len(numbers), 6 - len(six)), np.nan)]
    with np.errstate(all="ignore"), held_warnings():  # the reader has its own, with the line
        return classical.to_cartesian(numbers, mean_anomaly=six[5] != "nu")


def _doubts(
    text: str, header: Header, table: list[tuple[int, list[str]]], columns: dict[str, Column]
) -> Iterator[str | None]:
    def cells(place: int) -> set[str]:
        return {row[place] for _, row in table if place < len(row)}

    named = {column.frame for quantity, column in columns.items() if quantity in CARTESIAN}
    if len(named - {""}) > 1:
        raise ValueError(f"the columns name different frames: {', '.join(sorted(named - {''}))}")
    frames = {name.upper() for name in named | (cells(columns["frame"].place) if "frame" in columns else set())} - {""}
    for name in frames & _LOOSE_FRAMES.keys():
        yield f"{name} names no one frame, and is taken for {_LOOSE_FRAMES[name]}; write the frame's name to be sure"
    stated: dict[str, str] = {
        key: min(cells(columns[key].place), default="").upper() for key in ("time_system", "center") if key in columns
    }
    stated |= {"frame": min(frames)} if frames else {}
    stated |= {"time_system": columns["epoch"].unit.upper()} if "epoch" in columns and columns["epoch"].unit else {}
    title = text.split("\n", header.line)[: header.line - 1]
    yield remark_doubt("\n".join(title + re.findall(r"\n[ \t]*(#.{0,200})", text)[:1000]), stated, "epoch" in columns)
    for place in sorted({*range(len(header.labels))} - {column.place for column in columns.values()}):
        yield unused_column_doubt(header.labels[place], cells(place), columns)


def _columns(
    text: str, header: Header, table: list[tuple[int, list[str]]], collector: Collector
) -> tuple[tuple[str, ...], dict[str, Column]]:
    try:
        six, columns = read_header(header.labels, collector.positions_suffice)
        doubts = list(filter(None, _doubts(text, header, table, columns)))
    except ValueError as error:
        raise Unreadable(header.line, str(error)) from None
    for doubt in doubts:
        collector.note(header.line, doubt)
    return six, columns


def read_table(text: str, header: Header, collector: Collector) -> None:
    table, found = _readable_rows(text, header, collector), []
    six, columns = _columns(text, header, table, collector)
    numeric = [columns[quantity].place for quantity in (*six, *_RATIOS) if quantity in columns]
    mark = decimal_mark(((line, cells[k]) for line, cells in table for k in numeric), header.delimiter)
    if "epoch" in columns and not any(cells[columns["epoch"].place] for _, cells in table):
        del columns["epoch"]
    # For a fit, rows with no id belong together if they have one name, or no name and dates that all differ.
    dates = {cells[columns["epoch"].place] for _, cells in table} if "epoch" in columns else set()
    together = collector.positions_suffice and "id" not in columns and ("name" in columns or len(dates) == len(table))
    for row, (line, cells) in enumerate(table, start=1):
        try:
            named = {quantity: cells[column.place] for quantity, column in columns.items()}
            named |= {"id": named.get("name", "1")} if together else {}
            found.append((line, _record(named, columns, six, mark, row)))
            collector.went_well()
        except ValueError as error:
            collector.skip(line, error)
    if not found:
        return
    if _may_be_cut(text, table, sorted(numeric)):
        collector.note(table[-1][0], CUT)
    numbers = np.array([record.state for _, record in found])
    _check_units(numbers, [columns[quantity] for quantity in (six if "x" in six else six[:1])], header, collector)
    if "i" in six and columns["i"].scale == 1:
        for row in np.flatnonzero(like_degrees(numbers[:, 2])).tolist():
            collector.note(found[row][0], f"an inclination of {numbers[row, 2]:g} {DEGREES}")
    for (line, record), state in zip(found, _states(numbers, six).tolist(), strict=True):
        try:
            if math.isnan(sum(state[: len(six)])):
                raise ValueError("a, e and the anomaly fit no conic; a hyperbola has a < 0 and e > 1")
            collector.add(record._replace(state=state), line)
        except ValueError as error:
            collector.skip(line, error)


def read_set_cells(text: str, collector: Collector) -> None:
    """A table with the two lines of an element set in each row, and perhaps its name before them."""
    for number, line in enumerate(text.split("\n"), start=1):
        cells = [cell.strip(' "') for cell in re.split(r'[,;\t|](?=(?:[^"]*"[^"]*")*[^"]*$)', line[:2000])]
        if lines := embedded_set(cells):
            place = next(k for k, cell in enumerate(cells) if cell.startswith(lines[0][:20]))
            read_set(
                cells[place - 1].removeprefix("0 ") if place else "", [(number, each) for each in lines], collector
            )
        elif number > 1 and any(cells):
            collector.skip(number, "the row does not hold the two lines of an element set")
