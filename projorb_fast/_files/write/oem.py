"""CCSDS orbit ephemeris messages, in KVN. A message holds one object, so several make a folder."""

import os
import re
import unicodedata
from collections.abc import Iterable
from datetime import UTC, datetime
from itertools import chain, groupby
from pathlib import Path
from typing import BinaryIO

import numpy as np

from ..._model.archive import TABLE_VERSION
from ..._model.stream import Stream
from ..._support.checks import Floats
from .rows import number_rows
from .segments import Run, smooth_runs

_SIGNATURE = b"CCSDS_OEM_VERS = 2.0\nCOMMENT projorb_fast format_version "
_DATE_WIDTH = 29  # with nine decimals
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


def _metadata(stream: Stream, row: int, start: bytes) -> bytes:
    """Up to the STOP_TIME's value, which is not known yet."""
    return (
        f"\nMETA_START\nOBJECT_NAME = {_ascii(stream.objects.names[row])}\n"
        f"OBJECT_ID = {_ascii(stream.objects.ids[row])}\n"
        f"CENTER_NAME = EARTH\nREF_FRAME = {stream.frame.upper()}\nTIME_SYSTEM = UTC\n"
        f"START_TIME = {start.decode()}\nSTOP_TIME = "
    ).encode()


def _write_object(file: BinaryIO, stream: Stream, row: int, runs: Iterable[Run]) -> None:
    file.write(_header())
    stop_place = 0
    for run in runs:
        if run.opens:
            file.write(_metadata(stream, row, run.dates[0]))
            stop_place = file.tell()
            file.write(b" " * _DATE_WIDTH + b"\nMETA_STOP\n\n")
        parts = [b"", b" ", b"", b"\n"] * len(run.dates)
        parts[::4], parts[2::4] = run.dates, _state_lines(run.states)
        file.write(b"".join(parts))
        file.seek(stop_place)
        file.write(run.dates[-1].ljust(_DATE_WIDTH))
        file.seek(0, os.SEEK_END)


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
    runs = smooth_runs(stream)
    if (first := next(runs, None)) is None:
        raise ValueError("the orbit had ended before the first time, and an OEM cannot be empty")
    _write_object(file, stream, 0, chain([first], runs))


def write_oem_folder(folder: Path, stream: Stream) -> None:
    """Files are named after id and name, in letters and digits alone."""
    copies: dict[str, int] = {}
    for row, runs in groupby(smooth_runs(stream), key=lambda run: run.row):
        labels = (re.sub(r"[^A-Za-z0-9]+", "-", _ascii(column[row])).strip("-")[:50] for column in stream.objects[:2])
        name = "_".join(labels)
        copy = copies[name.lower()] = copies.get(name.lower(), 0) + 1
        with open(folder / f"{name}{f'_{copy}' if copy > 1 else ''}.oem", "xb") as file:
            _write_object(file, stream, row, runs)
