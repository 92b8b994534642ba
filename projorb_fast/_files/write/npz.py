"""NumPy archives, written without holding the states in memory."""

import zipfile
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from tempfile import TemporaryFile
from typing import Any, BinaryIO

import numpy as np

from ..._earth.frames import geodetic
from ..._model.archive import FORMAT_VERSION, PROPAGATION, description
from ..._model.columns import classical_elements
from ..._model.stream import Stream
from ..._support.checks import Floats

_SLICE = 1 << 19  # bytes, which stay in the cache from the checksum to the write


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
            data = np.ascontiguousarray(piece).data.cast("B")
            for first in range(0, len(data), _SLICE):
                member.write(data[first : first + _SLICE])


def write_npz(file: BinaryIO, stream: Stream) -> None:
    setup, count = stream.setup, stream.time_count

    def states() -> Iterator[Floats]:
        for chunk in stream:
            # An archive takes one member at a time.
            if stream.geodetic:
                spool.write(geodetic(chunk.states).data)
            elif stream.elements:
                spool.write(classical_elements(chunk.states, setup.body.mu).data)
            yield chunk.states

    with zipfile.ZipFile(file, "w") as archive, TemporaryFile(dir=Path(file.name).parent) as spool:
        _add_pieces(archive, "times", (count,) if stream.shares_times else (len(stream), count), stream.times())
        _add_pieces(archive, "states", (len(stream), count, 6), states())
        if stream.geodetic or stream.elements:
            spool.seek(0)
            name, width = ("geodetic", 3) if stream.geodetic else ("classical", 6)
            pieces = map(np.frombuffer, iter(lambda: spool.read(1 << 24), b""))
            _add_pieces(archive, name, (len(stream), count, width), pieces)
        _add_arrays(archive, description(PROPAGATION, setup, stream.frame, FORMAT_VERSION) | setup.forces)
        _add_arrays(archive, stream.objects._asdict() | stream.outcome._asdict())
        if stream.stm is not None:
            _add_arrays(archive, {"stm": stream.stm})
