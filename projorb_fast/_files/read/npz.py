"""Our own archives: the result or the catalog that one holds."""

import io
import math
import os
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from tokenize import TokenError
from typing import IO, Any

import numpy as np

from ..._earth.body import Body
from ..._earth.dates import Instant, parse_date
from ..._earth.frames import to_gcrf
from ..._forces.text import restored_force
from ..._model.archive import BURNS, CATALOG, PROPAGATION, check_kind, described_setup, stored_forces
from ..._model.catalog import Catalog, Skipped
from ..._model.element_sets import COLUMNS
from ..._model.objects import Objects
from ..._model.setup import PER_ORBIT
from ..._model.status import Outcome, Status
from ..._model.stream import Stored
from ..._model.track import Track
from ..._support.checks import Floats, finite, floats
from ..._support.packed import is_numpy_archive, read_all, unpacked
from ..._support.room import require_memory
from ..._support.warning import warn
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

    def keys(self) -> list[str]:
        return [name.removesuffix(".npy") for name in self.archive.namelist()]

    def get(self, name: str) -> Any:
        return self[name] if name in self.keys() else None

    def objects(self) -> Objects:
        ids, sets = self["ids"], self.get("element_sets")
        sets = np.empty((len(ids), 0)) if sets is None else floats(sets, "its element_sets")
        if sets.shape not in ((len(ids), 0), (len(ids), COLUMNS)):
            raise ValueError("its element_sets are damaged")
        return Objects(ids, self["names"], self["cd_area_over_mass"], self["cr_area_over_mass"], sets)

    def states_at(self, indices: Any) -> Floats:
        """(n, 6), without holding the other times."""
        with self.member("states") as (file, shape, kind):
            states, start, size = np.empty((shape[0], 6)), file.tell(), 6 * kind.itemsize
            for row in range(shape[0]):
                file.seek(start + (row * shape[1] + indices[row]) * size)
                states[row] = np.frombuffer(file.read(size), kind)
            file.seek(0, os.SEEK_END)  # which checks the checksum
        return states

    def in_gcrf(self, times: Any, states: Floats) -> Floats:
        if self["frame"] in ("", "GCRF"):
            return states
        return to_gcrf(parse_frame(str(self["frame"])), parse_date(str(self["epoch"]), "epoch") + times, states)


def is_archive(path: Path) -> bool:
    """A pipe can be read only once, and is left to the text readers."""
    if not path.is_file():
        return False
    with unpacked(path) as file:
        return is_numpy_archive(file.read(512))


@contextmanager
def _opened(path: Path, *kinds: str) -> Iterator[_Archive]:
    with unpacked(path) as source:
        file = source if isinstance(source, io.BufferedReader) else io.BytesIO(read_all(source, path))
        try:
            with zipfile.ZipFile(file) as zipped:
                archive = _Archive(zipped)
                check_kind(archive, kinds)
                if archive["kind"] == PROPAGATION:
                    with archive.member("states") as (_, shape, _):
                        times = finite(archive["times"], "its times").shape
                        if shape[::2] != (len(archive["ids"]), 6) or times not in (shape[1:2], shape[:2]):
                            raise ValueError("its states, ids and times do not fit together")
                yield archive
        except (ValueError, TypeError) as error:
            raise ValueError(f"{path}: {error}") from None
        except _DAMAGE as error:
            raise ValueError(f"{path} is not a whole .npz archive: {error}") from None


def _catalog(archive: _Archive, epochs: Instant | None, states: Floats, **more: Any) -> Catalog:
    ids, names, drag, radiation, sets = archive.objects()
    catalog = Catalog(ids, names, epochs, states, cd_area_over_mass=drag, cr_area_over_mass=radiation, **more)
    catalog._sets, catalog._units_judged = sets, True
    return catalog


def restored_forces(members: dict[str, Any], objects: Objects) -> tuple[list[Any], list[str]]:
    """From `stored_forces`: those that can be made again, and why the others cannot."""
    forces, lost = [], []
    for k, text in enumerate(map(str, members["forces"])):
        prefix = f"forces_{k}_"
        # Format 1 has only the coefficients, among the objects.
        arrays = {name: column for name, column in objects._asdict().items() if f"({name}={PER_ORBIT}" in text}
        arrays |= {name.removeprefix(prefix): value for name, value in members.items() if name.startswith(prefix)}
        try:
            forces.append(restored_force(text, arrays))
        except (ValueError, OSError, ImportError) as error:
            lost.append(f"{text.partition('(')[0][:40]} is left out ({error})")
    return forces, lost


def _forces(archive: _Archive, path: Path) -> list[Any]:
    forces, lost = restored_forces(stored_forces(archive), archive.objects())
    if lost:
        warn(f"of the forces in {path}, {'; '.join(lost)}. To go on under all of them, pass forces")
    return forces


def _last_states(archive: _Archive, path: Path) -> tuple[Catalog, Any]:
    """The states at the time farthest from 0, which is where the run ended, and which rows had not stopped."""
    times, ids, status = np.atleast_2d(archive["times"]), archive["ids"], archive["status"]
    if not times.size:
        raise ValueError("it holds no times")
    last = times.shape[1] - 1 - np.abs(times)[:, ::-1].argmax(axis=1)
    ends = np.broadcast_to(times[np.arange(len(times)), last], len(ids))
    states = archive.in_gcrf(ends, archive.states_at(np.broadcast_to(last, len(ids))))
    if (ended := np.isnan(states).any(axis=1)).all():
        raise ValueError("every object had ended by the last time")
    skipped = [
        Skipped(str(path), 0, f"object {ids[k]} had ended: {Status(status[k]).name}") for k in np.flatnonzero(ended)
    ]
    epochs = parse_date(str(archive["epoch"]), "epoch") + ends if archive["epoch"] else None
    forces = _forces(archive, path)
    delayed = [force._delayed(-ends.max()) for force in forces]
    if not epochs and ends.min() < ends.max() and any(force._breaks() for force in forces):
        raise ValueError("its orbits end at different times and have no dates, so its burns cannot keep theirs")
    warn_of_skipped(skipped)
    catalog = _catalog(archive, epochs, states, skipped=skipped, forces=[force._unfilled() for force in delayed])
    if any("cd_area_over_mass" in vars(force) for force in forces):
        catalog._sets = catalog._sets[:, :0]  # the column holds what the run used, and no longer stands for B*
    return catalog[~ended]._about(Body(*archive["body"]).mu), ~ended


def _track(frame: str, epoch: Instant, times: Floats, states: Floats) -> Track:
    return Track(epoch + times, to_gcrf(frame, epoch + times, states))


def _with_tracks(catalog: Catalog, archive: _Archive, kept: Any) -> Catalog:
    """The last states of a run, of which these rows were kept, with those at its other times."""
    if catalog._instants:
        times, states = archive["times"], archive["states"]
        times, frame = np.broadcast_to(times, states.shape[:2]), parse_frame(str(archive["frame"]))
        epoch, catalog._sets = parse_date(str(archive["epoch"]), "epoch"), catalog._sets[:, :0]
        catalog._tracks = np.array([partial(_track, frame, epoch, times[k], states[k]) for k in np.flatnonzero(kept)])
    return catalog


def read_archive(path: Path, every_time: bool = False) -> Catalog:
    with _opened(path, PROPAGATION, CATALOG) as archive:
        if archive["kind"] == PROPAGATION:
            catalog, kept = _last_states(archive, path)
            return _with_tracks(catalog, archive, kept) if every_time else catalog
        seconds, rms = archive.get("tai_seconds"), archive.get("rms")
        epochs = None if seconds is None else Instant(*finite(seconds, "its tai_seconds").T.copy())
        forces = None if archive.get("forces") is None else _forces(archive, path)
        catalog = _catalog(archive, epochs, archive["states"], covariances=archive.get("covariances"), forces=forces)
        catalog.rms = None if rms is None else catalog._column(rms, "its rms")
        if archive.get(BURNS) is not None:
            burns, lost = restored_forces(stored_forces(archive, BURNS), archive.objects())
            if lost:
                raise ValueError(f"of its manoeuvres, {'; '.join(lost)}")
            catalog._burns, catalog._burns_origin = tuple(burns), catalog._latest()
        return catalog._about(archive.get("mu"))


def read_propagation(path: Path) -> Stored:
    """The whole of a stored run, in GCRF."""
    with _opened(path, PROPAGATION) as archive:
        times = archive["times"]
        return Stored(
            archive.objects(),
            described_setup(archive),
            "gcrf",
            times,
            archive.in_gcrf(times, archive["states"]),
            Outcome._make(archive[name] for name in Outcome._fields),
            archive.get("stm"),
        )
