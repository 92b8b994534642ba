"""Our own archives: the result that one holds, or its last states as a catalog."""

import math
import os
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tokenize import TokenError
from typing import IO, Any

import numpy as np

from ..._earth.body import Body
from ..._earth.dates import parse_date
from ..._earth.frames import to_gcrf
from ..._model.catalog import Catalog, Objects, Skipped
from ..._model.status import Outcome, Status
from ..._model.stream import Stored
from ..._support.checks import Floats, finite
from ..._support.room import require_memory
from ..archive import check_propagation, described_setup
from .records import warn_of_skipped
from .values import parse_frame

_DAMAGE = (
    zipfile.BadZipFile,
    zlib.error,
    EOFError,
    NotImplementedError,
    RuntimeError,
    SyntaxError,
    TokenError,
    OSError,
)


class _Archive:
    def __init__(self, archive: zipfile.ZipFile) -> None:
        self.archive = archive

    @contextmanager
    def member(self, name: str) -> Iterator[tuple[IO[bytes], tuple[int, ...], np.dtype[Any]]]:
        """The open array with its shape and type, once they are known to match the bytes that follow."""
        if f"{name}.npy" not in self.archive.namelist():
            raise ValueError(f"it has no {name}, so projorb_fast did not write it")
        with self.archive.open(f"{name}.npy") as file:
            version = np.lib.format.read_magic(file)
            read = np.lib.format.read_array_header_1_0 if version == (1, 0) else np.lib.format.read_array_header_2_0
            shape, fortran, kind = read(file)
            size = self.archive.getinfo(f"{name}.npy").file_size - file.tell()
            if fortran or kind.hasobject or math.prod(shape) * kind.itemsize != size:
                raise ValueError(f"its {name} is damaged")
            yield file, shape, kind

    def __getitem__(self, name: str) -> Any:
        with self.member(name) as (file, shape, kind):
            require_memory(math.prod(shape) * kind.itemsize, f"its {name}", "read_catalog takes just the last states")
            file.seek(0)
            return np.lib.format.read_array(file, allow_pickle=False)[()]

    def states_at(self, index: int) -> Floats:
        """(n, 6), without holding the other times."""
        with self.member("states") as (file, shape, kind):
            states, start, size = np.empty((shape[0], 6)), file.tell(), 6 * kind.itemsize
            for row in range(shape[0]):
                file.seek(start + (row * shape[1] + index) * size)
                states[row] = np.frombuffer(file.read(size), kind)
            file.seek(0, os.SEEK_END)  # which checks the checksum
        return states

    def ratios(self) -> dict[str, Any]:
        return {name: self[name] for name in ("cd_area_over_mass", "cr_area_over_mass")}

    def in_gcrf(self, times: Any, states: Floats) -> Floats:
        if self["frame"] in ("", "GCRF"):
            return states
        return to_gcrf(parse_frame(str(self["frame"])), parse_date(str(self["epoch"]), "epoch") + times, states)


def is_archive(path: Path) -> bool:
    """A pipe can be read only once, and is left to the text readers."""
    if not path.is_file():
        return False
    with open(path, "rb") as file:
        start = file.read(512)
    return start.startswith(b"PK\x03\x04") and b".npy" in start


@contextmanager
def _opened(path: Path) -> Iterator[_Archive]:
    with open(path, "rb") as file:
        try:
            with zipfile.ZipFile(file) as zipped:
                archive = _Archive(zipped)
                check_propagation(archive)
                with archive.member("states") as (_, shape, _):
                    if shape != (len(archive["ids"]), len(finite(archive["times"], "its times")), 6):
                        raise ValueError("its states, ids and times do not fit together")
                yield archive
        except (ValueError, TypeError) as error:
            raise ValueError(f"{path}: {error}") from None
        except _DAMAGE as error:
            raise ValueError(f"{path} is not a whole .npz archive: {error}") from None


def last_states(path: Path) -> Catalog:
    """The states at the time farthest from 0, which is where the run ended."""
    with _opened(path) as archive:
        times, ids, status = archive["times"], archive["ids"], archive["status"]
        if not len(times):
            raise ValueError("it holds no times")
        index = len(times) - 1 - int(np.abs(times)[::-1].argmax())
        states = archive.in_gcrf(times[index], archive.states_at(index))
        ended = np.isnan(states).any(axis=1)
        skipped = [
            Skipped(str(path), 0, f"object {ids[k]} had ended: {Status(status[k]).name}") for k in np.flatnonzero(ended)
        ]
        if ended.all():
            raise ValueError("every object had ended by the last time")
        epochs = (
            parse_date(str(archive["epoch"]), "epoch") + np.full(len(ids), times[index]) if archive["epoch"] else None
        )
        catalog = Catalog(ids, archive["names"], epochs, states, skipped, **archive.ratios())[~ended]._about(
            Body(*archive["body"]).mu
        )
    warn_of_skipped(skipped)
    return catalog


def read_propagation(path: Path) -> Stored:
    """The whole of a stored run, in GCRF."""
    with _opened(path) as archive:
        times = archive["times"]
        return Stored(
            Objects._make(archive[name] for name in Objects._fields),
            described_setup(archive),
            "gcrf",
            times,
            archive.in_gcrf(times, archive["states"]),
            Outcome._make(archive[name] for name in Outcome._fields),
            archive["stm"] if "stm.npy" in archive.archive.namelist() else None,
        )
