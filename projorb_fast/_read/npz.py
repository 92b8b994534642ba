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

from .._body import Body
from .._catalog import Catalog, Objects, Skipped
from .._checks import Floats, finite
from .._dates import parse_date
from .._forces.base import Force
from .._frames import to_gcrf
from .._job import DEFAULT_MAX_STEPS, Job
from .._result import Result
from .._room import require_memory
from .._status import Status
from .._write.npz import FORMAT_VERSION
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


class _Recorded(Force):
    """A force of which only the description was stored."""

    def __init__(self, text: str) -> None:
        self.text = text

    def __repr__(self) -> str:
        return self.text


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
                if (version := archive["format_version"]) != FORMAT_VERSION:
                    raise ValueError(
                        f"its format_version is {version}, and this release reads {FORMAT_VERSION}; upgrade"
                    )
                if archive["kind"] != "propagation":
                    raise ValueError(f"it holds a {archive['kind']}, not a propagation; open it with numpy.load")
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


def load_result(path: str | os.PathLike[str]) -> Result:
    """The `Result` that `Result.save` or `projorb propagate` stored in an .npz, with states (n, m, 6) in GCRF."""
    with _opened(Path(path)) as archive:
        times, epoch, ids = archive["times"], str(archive["epoch"]) or None, archive["ids"]
        unknown = np.full((len(ids), 6), np.nan)
        job = Job(
            states=unknown,
            starts=0.0,
            epoch=parse_date(epoch, "epoch") if epoch else None,
            body=Body(*archive["body"]),
            forces=tuple(_Recorded(str(text)) for text in archive["forces"]),
            formulation=str(archive["formulation"]),
            method=str(archive["method"]),
            tol=float(archive["tol"]),
            step=float(archive["step"]) or None,
            min_radius=float(archive["min_radius"]),
            max_steps=DEFAULT_MAX_STEPS,
            threads=1,
        )
        return Result(
            states=archive.in_gcrf(times, archive["states"]),
            times=times,
            epoch=epoch,
            stm=archive["stm"] if "stm.npy" in archive.archive.namelist() else None,
            **{name: archive[name] for name in ("status", "stop_time", "evaluations")},
            _objects=Objects(ids, archive["names"], **archive.ratios()),
            _job=job,
            _loaded=True,
        )
