"""Events and approaches as tables, with a row for each."""

from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from ..._model.archive import TABLE_VERSION
from ..._model.findings import Findings
from ..._support.atomic import atomic_file
from ..._support.extras import extra
from . import check_output
from .csv import cell
from .parquet import timestamps
from .rows import number_rows

SUFFIXES, _ROWS = (".csv", ".parquet"), 1 << 16


def _cells(column: Any) -> list[bytes]:
    if column.dtype.kind == "f":
        return np.where(np.isnan(column), b"", number_rows(column[:, None])).tolist()
    values, places = np.unique(column, return_inverse=True)
    return np.array(list(map(cell, values)))[places].tolist()


def _write_csv(file: BinaryIO, found: Findings) -> None:
    file.write(",".join([*found._columns(slice(0)), "format_version"]).encode() + b"\n")
    for rows in (slice(first, first + _ROWS) for first in range(0, len(found), _ROWS)):
        dates = (
            found._instant.after(found.time[rows]).iso().tolist() if found._instant else [b""] * len(found.time[rows])
        )
        cells = (dates if column is None else _cells(column) for column in found._columns(rows).values())
        file.write(b"".join(b"%s,%d\n" % (b",".join(row), TABLE_VERSION) for row in zip(*cells, strict=True)))


def _write_parquet(file: BinaryIO, found: Findings) -> None:
    arrow, table = extra("pyarrow", "Parquet"), found._columns(slice(None))
    table["utc"] = timestamps(found._instant, found.time)
    about = {"format_version": str(TABLE_VERSION), "epoch": found.epoch or ""}
    extra("pyarrow.parquet", "Parquet").write_table(arrow.table(table, metadata=about), file)


def write_findings(path: Path, found: Findings) -> None:
    check_output(path, SUFFIXES)
    with atomic_file(path) as file:
        (_write_csv if path.suffix.lower() == ".csv" else _write_parquet)(file, found)
