"""CCSDS orbit ephemeris messages, in KVN. A message holds one object, so several make a folder."""

import re
import unicodedata
from collections.abc import Iterator
from datetime import UTC, datetime
from itertools import groupby
from pathlib import Path
from typing import BinaryIO

import numpy as np

from ..._model.archive import TABLE_VERSION
from ..._model.stream import Stream
from ..._support.checks import Floats
from .rows import number_rows

_SIGNATURE = b"CCSDS_OEM_VERS = 2.0\nCOMMENT projorb_fast format_version "
_BARE_MANTISSA = re.compile(rb"(?<![.\d])(\d)e")


def _ascii(value: object) -> str:
    """One line of printable ASCII, well within the standard's 254 characters."""
    letters = "".join(c for c in unicodedata.normalize("NFKD", str(value)) if not unicodedata.combining(c))
    return re.sub(r"[^ -~]", "?", " ".join(letters.split()))[:200] or "UNKNOWN"


def _state_lines(states: Floats) -> list[bytes]:
    """The standard allows 16 digits, and wants a point in every mantissa."""
    digits = np.floor(np.log10(np.maximum(np.abs(states).max(), 1e5)))
    lines = number_rows(np.hstack([states[:, :3].round(14 - int(digits)), states[:, 3:].round(12)]), b" ")
    for row in np.flatnonzero(((np.abs(states) < 1e-4) & (states != 0)).any(axis=1)).tolist():
        lines[row] = _BARE_MANTISSA.sub(rb"\1.0e", lines[row])
    return lines


def _segments(stream: Stream) -> Iterator[tuple[int, bytes]]:
    """Each object's row with its segments, which leave out the times after it has ended."""
    assert stream.setup.epoch is not None
    for rows, times, table in stream:
        times, order = np.unique(times, return_index=True)
        all_dates = (stream.setup.epoch + times).iso()
        for row, states in enumerate(table, start=rows.start):
            known = ~np.isnan(states[order, 0])
            if not (dates := all_dates[known].tolist()):
                continue
            metadata = (
                f"\nMETA_START\nOBJECT_NAME = {_ascii(stream.objects.names[row])}\n"
                f"OBJECT_ID = {_ascii(stream.objects.ids[row])}\n"
                f"CENTER_NAME = EARTH\nREF_FRAME = {stream.frame.upper()}\nTIME_SYSTEM = UTC\n"
                f"START_TIME = {dates[0].decode()}\nSTOP_TIME = {dates[-1].decode()}\nMETA_STOP\n\n"
            )
            parts = [b"", b" ", b"", b"\n"] * len(dates)
            parts[::4], parts[2::4] = dates, _state_lines(states[order[known]])
            yield row, metadata.encode() + b"".join(parts)


def _header() -> bytes:
    now = f"{datetime.now(UTC):%Y-%m-%dT%H:%M:%S}"
    return _SIGNATURE + f"{TABLE_VERSION}\nCREATION_DATE = {now}\nORIGINATOR = projorb_fast\n".encode()


def check_oem(stream: Stream) -> None:
    if stream.setup.epoch is None:
        raise ValueError("an OEM needs dates; give the epoch")
    if stream.geodetic:
        raise ValueError("an OEM holds no geodetic places; use the frame itrf, or another format")


def is_our_oem(path: Path) -> bool:
    with open(path, "rb") as file:
        return file.read(len(_SIGNATURE)) == _SIGNATURE


def write_oem(file: BinaryIO, stream: Stream) -> None:
    file.write(_header())
    if not sum(file.write(segment) for _, segment in _segments(stream)):
        raise ValueError("the orbit had ended before the first time, and an OEM cannot be empty")


def write_oem_folder(folder: Path, stream: Stream) -> None:
    """Files are named after id and name, in letters and digits alone."""
    copies: dict[str, int] = {}
    for row, segments in groupby(_segments(stream), key=lambda item: item[0]):
        labels = (re.sub(r"[^A-Za-z0-9]+", "-", _ascii(column[row])).strip("-")[:50] for column in stream.objects[:2])
        name = "_".join(labels)
        copy = copies[name.lower()] = copies.get(name.lower(), 0) + 1
        with open(folder / f"{name}{f'_{copy}' if copy > 1 else ''}.oem", "xb") as file:
            file.write(_header())
            file.writelines(segment for _, segment in segments)
