"""Events and approaches as tables, with a row for each."""

from collections.abc import Callable
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from ..._model.archive import TABLE_VERSION
from ..._model.findings import ApproachColumns, EventColumns, Findings
from ..._model.status import Status
from ..._support.atomic import atomic_file
from ..._support.extras import extra
from . import check_output
from .columns import STATE
from .csv import cell
from .rows import number_rows

SUFFIXES, _ROWS = (".csv", ".parquet"), 1 << 16
_Columns = Callable[[slice], dict[str, Any]]
"""Of these rows. "utc" is None, since each format has its own way with dates."""


def _cells(column: Any) -> list[bytes]:
    if column.dtype.kind == "f":
        return np.where(np.isnan(column), b"", number_rows(column[:, None])).tolist()
    values, places = np.unique(column, return_inverse=True)
    return np.array(list(map(cell, values)))[places].tolist()


def _write_csv(file: BinaryIO, found: Findings, columns: _Columns) -> None:
    file.write(",".join([*columns(slice(0)), "format_version"]).encode() + b"\n")
    for rows in (slice(first, first + _ROWS) for first in range(0, len(found), _ROWS)):
        dates = (found._instant + found.time[rows]).iso().tolist() if found._instant else [b""] * len(found.time[rows])
        cells = (dates if column is None else _cells(column) for column in columns(rows).values())
        file.write(b"".join(b"%s,%d\n" % (b",".join(row), TABLE_VERSION) for row in zip(*cells, strict=True)))


def _write_parquet(file: BinaryIO, found: Findings, columns: _Columns) -> None:
    arrow, dates, blank = extra("pyarrow", "Parquet"), np.zeros(len(found), "datetime64[us]"), np.ones(len(found), bool)
    if found._instant and len(found):
        # A timestamp cannot name a leap second.
        when = found._instant + found.time
        dates, blank = when.datetime64().astype(dates.dtype), when.in_leap_second()
    table = columns(slice(None)) | {"utc": arrow.array(dates, arrow.timestamp("us", "UTC"), mask=blank)}
    about = {"format_version": str(TABLE_VERSION), "epoch": found.epoch or ""}
    extra("pyarrow.parquet", "Parquet").write_table(arrow.table(table, metadata=about), file)


def _write(path: Path, found: Findings, columns: _Columns) -> None:
    check_output(path, SUFFIXES)
    with atomic_file(path) as file:
        (_write_csv if path.suffix.lower() == ".csv" else _write_parquet)(file, found, columns)


def write_events(path: Path, events: EventColumns) -> None:
    def columns(rows: slice) -> dict[str, Any]:
        orbit = events.orbit[rows]
        return {
            "id": events._objects.ids[orbit],
            "name": events._objects.names[orbit],
            "event": events.event[rows],
            "kind": events.kind[rows],
            "time_s": events.time[rows],
            "utc": None,
            "azimuth_deg": np.degrees(events.azimuth[rows]),
            "elevation_deg": np.degrees(events.elevation[rows]),
            **dict(zip(STATE, events.states[rows].T, strict=True)),
            "frame": np.full(len(orbit), "GCRF" if events.epoch else ""),
            "orbit_status": np.array([Status(code).name for code in range(len(Status))])[events.status[orbit]],
        }

    _write(path, events, columns)


def write_approaches(path: Path, found: ApproachColumns) -> None:
    def columns(rows: slice) -> dict[str, Any]:
        return {
            "first_id": found._objects.ids[found.first[rows]],
            "first_name": found._objects.names[found.first[rows]],
            "second_id": found._objects.ids[found.second[rows]],
            "second_name": found._objects.names[found.second[rows]],
            "time_s": found.time[rows],
            "utc": None,
            "distance_km": found.distance[rows],
            "speed_km_s": found.speed[rows],
            **dict(zip(("radial_km", "transverse_km", "normal_km"), found.rtn[rows].T, strict=True)),
            "together": found.together[rows],
        }

    _write(path, found, columns)
