"""CSV: one row per object and time, with units in the header."""

import re
from typing import BinaryIO

import numpy as np

from ..._model.archive import TABLE_VERSION
from ..._model.status import Status
from ..._model.stream import Stream
from .columns import PLACE, STATE, places
from .rows import number_rows

_HEADER = b"id,name,time_s,utc,%s,frame,status,format_version\n"


def cell(value: object) -> bytes:
    """Text that no spreadsheet runs as a formula."""
    text = re.sub(r"[\x00-\x1f\x7f\x85\u2028\u2029]", " ", str(value)).strip()
    if text.startswith(("=", "+", "-", "@")):
        text = "'" + text
    return ('"' + text.replace('"', '""') + '"' if re.search('[",;]', text) else text).encode(errors="replace")


def write_csv(file: BinaryIO, stream: Stream) -> None:
    file.write(_HEADER % ",".join(STATE + PLACE if stream.geodetic else STATE).encode())
    epoch, objects = stream.setup.epoch, stream.objects
    ending = b",%s,%%s,%d\n" % (stream.frame.upper().encode() if epoch else b"", TABLE_VERSION)
    for rows, times, table in stream:
        dates = (epoch + times).iso().tolist() if epoch else [b""] * len(times)
        stamps = [b"%s,%s," % pair for pair in zip(number_rows(times[:, None]), dates, strict=True)]
        if stream.geodetic:
            table = np.concatenate([table, places(table)], axis=-1)
        for row, states in enumerate(table, start=rows.start):
            parts = [cell(objects.ids[row]) + b"," + cell(objects.names[row]) + b",", b"", b"", ending % b"OK"] * len(
                times
            )
            parts[1::4], parts[2::4] = stamps, number_rows(states)
            failure = ending % Status(stream.outcome.status[row]).name.encode()
            for index in np.flatnonzero(np.isnan(states[:, 0])).tolist():
                parts[4 * index + 3] = failure
            file.write(b"".join(parts))
