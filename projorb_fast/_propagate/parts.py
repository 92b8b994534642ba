"""A folder of Parquet parts that workers write themselves, and that a rerun of the same job completes."""

import hashlib
from collections.abc import Iterator
from dataclasses import is_dataclass
from functools import partial
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np

from projorb_kernels.runtime.caching import source_digest

from .._files.write import expected_bytes, write
from .._files.write.parquet import stored_stops
from .._run.parallel import on_executor
from .._run.remote import part_size
from .._run.running import Running
from .._support.atomic import atomic_file
from .._support.room import require_disk

# Readers of Parquet folders pass over names that start with an underscore or a dot.
_JOB, _COMPLETE = "_job", "_SUCCESS"


def _contents(value: Any) -> Iterator[bytes]:
    if isinstance(value, np.ndarray):
        yield f"{value.dtype}{value.shape}".encode() + value.tobytes()
    elif isinstance(value, tuple | list):
        for item in value:
            yield from _contents(item)
    elif is_dataclass(value):
        # A cached profile follows from the fields beside it, and the threads change no bit.
        yield type(value).__name__.encode()
        yield from _contents([item for item in sorted(vars(value).items()) if item[0] not in ("threads", "_profile")])
    else:
        yield repr(value).encode()


def _fingerprint(stream: Running) -> bytes:
    """Of everything that decides the numbers."""
    releases = [version(name) for name in ("projorb_fast", "pyerfa", "astropy-iers-data")]
    job = [stream.objects, stream.job, stream.grid, stream.frame, stream.columns, releases, source_digest()]
    return hashlib.sha256(b"\0".join(_contents(job))).hexdigest().encode()


def _is_claimed(folder: Path, fingerprint: bytes) -> bool:
    return (folder / _JOB).is_file() and (folder / _JOB).read_bytes() == fingerprint


def _claim(folder: Path, fingerprint: bytes) -> None:
    if folder.exists() and not folder.is_dir():
        raise ValueError(f"cannot write parts into {folder}: it is a file")
    folder.mkdir(exist_ok=True)
    if _is_claimed(folder, fingerprint):
        return
    if any(not item.name.startswith(".") for item in folder.iterdir()):
        raise ValueError(f"{folder} holds other files, or parts of another job or release; remove it or choose another")
    with atomic_file(folder / _JOB) as file:
        file.write(fingerprint)


def _write_part(fingerprint: bytes, part: tuple[Path, Running]) -> Path:
    path, stream = part
    if not _is_claimed(path.parent, fingerprint):
        raise ValueError(f"a worker cannot see {path.parent}; parts need a folder that all workers share")
    write(path, stream)
    return path


def write_parts(folder: Path, stream: Running) -> int:
    """Fills in the stream's statuses and stop times. Returns how many parts were there already."""
    if folder.suffix.lower() != ".parquet":
        raise ValueError("--parts writes Parquet: the output's name must end in .parquet")
    # Parts are never sent, so they can be larger than a chunk.
    folder, fingerprint, size = (
        folder.absolute(),
        _fingerprint(stream),
        part_size(len(stream.job), stream.time_count // 10),
    )
    cuts = {
        folder / f"part-{first // size:06}.parquet": slice(first, first + size)
        for first in range(0, len(stream.job), size)
    }
    missing, frame = (
        [path for path in cuts if stored_stops(path) is None],
        "geodetic" if stream.geodetic else stream.frame,
    )
    require_disk(
        expected_bytes(".parquet", stream) * len(missing) / len(cuts), folder / _JOB if folder.is_dir() else folder
    )
    _claim(folder, fingerprint)
    if missing:
        (folder / _COMPLETE).unlink(missing_ok=True)

    def part(path: Path) -> tuple[Path, Running]:
        objects = stream.objects.part(cuts[path])
        return path, Running(objects, stream.job.part(cuts[path]), frame, stream.grid, elements=stream.elements)

    work, parts = partial(_write_part, fingerprint), map(part, missing)
    for done, _ in enumerate(
        on_executor(work, parts, stream.executor) if stream.executor else map(work, parts), start=1
    ):
        if stream.on_progress:
            stream.on_progress(done / len(missing))
    for leftover in folder.glob(".part-*.part"):  # of workers that were killed
        leftover.unlink(missing_ok=True)
    (folder / _COMPLETE).touch()
    for path, rows in cuts.items():
        for row, status, time in stored_stops(path) or ():
            stream.outcome.status[rows][row], stream.outcome.stop_time[rows][row] = status, time
    return len(cuts) - len(missing)
