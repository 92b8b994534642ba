"""NumPy archives, written without holding the states in memory."""

import zipfile
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import astuple
from pathlib import Path
from tempfile import TemporaryFile
from typing import Any, BinaryIO

import numpy as np

from .._checks import Floats
from .._frames import geodetic
from .._job import Job
from .stream import Stream

FORMAT_VERSION = 1


def _add_arrays(archive: zipfile.ZipFile, arrays: Mapping[str, Any]) -> None:
    for name, value in arrays.items():
        with archive.open(f"{name}.npy", "w", force_zip64=True) as member:
            np.lib.format.write_array(member, np.asarray(value, order="C"), allow_pickle=False)


def _add_pieces(archive: zipfile.ZipFile, name: str, shape: tuple[int, ...], pieces: Iterable[Floats]) -> None:
    with archive.open(f"{name}.npy", "w", force_zip64=True) as member:
        np.lib.format.write_array_header_1_0(
            member, {"descr": np.dtype(float).str, "fortran_order": False, "shape": shape}
        )
        for piece in pieces:
            member.write(np.ascontiguousarray(piece).data.cast("B"))


def description(kind: str, job: Job, frame: str) -> dict[str, Any]:
    """What every archive says of its run."""
    return {
        "format_version": FORMAT_VERSION,
        "kind": kind,
        "epoch": job.epoch.text() if job.epoch else "",
        "frame": frame.upper() if job.epoch else "",
        "body": astuple(job.body),
        "forces": np.array([repr(force) for force in job.forces], dtype=str),
        "formulation": job.formulation,
        "method": job.method,
        "tol": job.tol,
        "step": job.step or 0.0,
        "min_radius": job.min_radius,
    }


def write_npz(file: BinaryIO, stream: Stream) -> None:
    job, count = stream.job, stream.time_count

    def states() -> Iterator[Floats]:
        for chunk in stream:
            if stream.geodetic:
                spool.write(geodetic(chunk.states).data)  # an archive takes one member at a time
            yield chunk.states

    with zipfile.ZipFile(file, "w") as archive, TemporaryFile(dir=Path(file.name).parent) as spool:
        _add_pieces(archive, "times", (count,), stream.times())
        _add_pieces(archive, "states", (len(job), count, 6), states())
        if stream.geodetic:
            spool.seek(0)
            _add_pieces(
                archive, "geodetic", (len(job), count, 3), map(np.frombuffer, iter(lambda: spool.read(1 << 24), b""))
            )
        _add_arrays(
            archive, description("propagation", job, stream.frame) | stream.objects._asdict() | stream.outcome._asdict()
        )
        if stream.stm is not None:
            _add_arrays(archive, {"stm": stream.stm})
