"""Parquet: the columns of the CSV, with a row group for each chunk."""

import json
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from ..._earth.dates import Instant
from ..._model.archive import PROPAGATION, TABLE_VERSION, description
from ..._model.status import Status, failure_counts
from ..._model.stream import Chunk, Stream
from ..._support.checks import Floats
from ..._support.extras import extra


def timestamps(epoch: Instant | None, seconds: Floats) -> Any:
    """A column of UTC. A timestamp cannot name a leap second, and a blank is better than the wrong second."""
    arrow, dates, blank = (
        extra("pyarrow", "Parquet"),
        np.zeros(len(seconds), "datetime64[us]"),
        np.ones(len(seconds), bool),
    )
    if epoch and len(seconds):
        when = epoch.after(seconds)
        dates, blank = when.datetime64().astype(dates.dtype), when.in_leap_second()
    return arrow.array(dates, arrow.timestamp("us", "UTC"), mask=blank)


def _table(stream: Stream, chunk: Chunk) -> Any:
    arrow, (rows, times, states) = extra("pyarrow", "Parquet"), chunk
    count, owner = len(states), np.repeat(np.arange(len(states), dtype=np.int32), len(times))
    columns = {
        "id": arrow.array(stream.objects.ids[rows]).take(owner),
        "name": arrow.DictionaryArray.from_arrays(owner, arrow.array(stream.objects.names[rows])),
        "time_s": np.tile(times, count),
    }
    if stream.setup.epoch:
        columns["utc"] = timestamps(stream.setup.epoch, times).take(np.tile(np.arange(len(times)), count))
    flat = states.reshape(-1, 6)
    columns |= zip(stream.columns, stream.numbers(flat).T, strict=True)
    codes = np.where(np.isnan(flat[:, 0]), stream.outcome.status[rows][owner], 0).astype(np.int8)
    columns["status"] = arrow.DictionaryArray.from_arrays(codes, [status.name for status in Status])
    columns["stop_time_s"] = arrow.array(stream.outcome.stop_time[rows][owner], mask=codes == 0)
    about = {
        name: np.asarray(value).tolist()
        for name, value in description(PROPAGATION, stream.setup, stream.frame, TABLE_VERSION).items()
    }
    return arrow.table(
        columns,
        metadata={name: value if isinstance(value, str) else json.dumps(value) for name, value in about.items()},
    )


def write_parquet(file: BinaryIO, stream: Stream) -> None:
    parquet, empty = extra("pyarrow.parquet", "Parquet"), Chunk(slice(0), np.empty(0), np.empty((0, 0, 6)))
    with parquet.ParquetWriter(
        file, _table(stream, empty).schema, use_dictionary=["id", "name", "time_s", "utc", "status"]
    ) as writer:
        for chunk in stream:
            writer.write_table(_table(stream, chunk))
        failures = {cause.name: count for cause, count in failure_counts(stream.outcome.status).items()}
        status, stop_time, _ = stream.outcome
        stops = [[int(row), int(status[row]), stop_time[row]] for row in np.flatnonzero(status)]
        writer.add_key_value_metadata({"failures": json.dumps(failures), "stops": json.dumps(stops)})


def stored_stops(path: Path) -> list[tuple[int, int, float]] | None:
    """The row, the status and the time of each object that stopped. None unless the file is there and whole."""
    try:
        return json.loads(extra("pyarrow.parquet", "Parquet").read_metadata(path).metadata[b"stops"])
    except (OSError, ValueError, KeyError, TypeError):
        return None
