"""CSV: one row per object and time, with units in the header."""

import re
from typing import BinaryIO

import numpy as np

from ..._model.archive import TABLE_VERSION
from ..._model.status import Status
from ..._model.stream import Stream
from .rows import number_rows

_HEADER = b"id,name,time_s,utc,%s,frame,status,format_version,stop_time_s\n"


def cell(value: object) -> bytes:
    """Text that no spreadsheet runs as a formula."""
    text = re.sub(r"[\x00-\x1f\x7f\x85\u2028\u2029]", " ", str(value)).strip()
    if text.startswith(("=", "+", "-", "@")):
        text = "'" + text
    return ('"' + text.replace('"', '""') + '"' if re.search('[",;]', text) else text).encode(errors="replace")


def write_csv(file: BinaryIO, stream: Stream) -> None:
    file.write(_HEADER % ",".join(stream.columns).encode())
    epoch, objects = stream.setup.epoch, stream.objects
    ending = b",%s,%%s,%d,%%s\n" % (stream.frame.upper().encode() if epoch else b"", TABLE_VERSION)
    for rows, times, table in stream:
        dates = epoch.after(times).iso().tolist() if epoch else [b""] * len(times)
        stamps = [b"%s,%s," % pair for pair in zip(number_rows(times[:, None]), dates, strict=True)]
        for row, states in enumerate(stream.numbers(table), start=rows.start):
            parts = [
                cell(objects.ids[row]) + b"," + cell(objects.names[row]) + b",",
                b"",
                b"",
                ending % (b"OK", b""),
            ] * len(times)
            parts[1::4], parts[2::4] = stamps, number_rows(states)
            status, stop = Status(stream.outcome.status[row]), float(stream.outcome.stop_time[row])
            failure = ending % (status.name.encode(), repr(stop).encode())
            for index in np.flatnonzero(np.isnan(states[:, 0])).tolist():
                parts[4 * index + 3] = failure
            file.write(b"".join(parts))
