"""What `propagate` returns."""

import os
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from projorb_kernels.integrators.layout import Record

from .._earth.body import Body, need_date
from .._earth.frames import FRAMES, from_gcrf, geodetic
from .._earth.times import dates_of
from .._files.read.npz import read_propagation, restored_forces
from .._files.write import write
from .._model.choosing import rows_at, rows_named
from .._model.columns import classical_elements
from .._model.objects import Objects
from .._model.setup import Setup
from .._model.status import Outcome, Status
from .._model.stream import Burns, Stored
from .._plots import saved
from .._run.engine import solve, unsort
from .._run.job import Job, make_job
from .._run.running import burns_of
from .._support.checks import Floats, choice
from ..elements import from_cartesian
from .figure import propagation_figure, stored_figure
from .tables import dataset, long_table


class OsculatingElements(NamedTuple):
    """`po.elements.to_cartesian(elements, tau)` gives the states back."""

    elements: Floats
    """(Q, P, U, W); shape: orbits' shape + times' shape + (8,)."""
    tau: Floats
    """In rad; shape: orbits' shape + times' shape."""


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Result:
    """States and the fate of each orbit. For a single orbit, the per-orbit fields are scalars."""

    states: Floats
    """x, y, z in km and vx, vy, vz in km/s; shape: orbits' shape + times' shape + (6,)."""
    times: Floats
    """SI seconds from `epoch`, in the order given. With (n, m), "times' shape" here means (m,)."""
    epoch: str | None
    """The UTC date of time 0 as ISO text. With one, states are GCRF."""
    status: Any
    """A `Status` per orbit. If both directions of time failed, that of the forward one."""
    stop_time: Any
    """When each orbit stopped, in s; NaN if it did not."""
    evaluations: Any
    """Force evaluations that each orbit's steps took, rejected ones included.

    It does not depend on the output grid: DOP853's four more for a step that holds an output are left out.
    A revolution counts its nodes for each evaluation of all the forces, and not its sweeps under J2 alone between them.
    """

    stm: Floats | None
    """With `stm=True`, ∂state/∂(starting state); shape: orbits' shape + times' shape + (6, 6)."""
    _objects: Objects | None
    _source: Job | Setup  # a file does not hold enough to run the job again

    @property
    def ids(self) -> Any:
        """The catalog's ids; None if the orbits were plain states."""
        return self._objects and self._objects.ids.reshape(np.shape(self.status))[()]

    @property
    def names(self) -> Any:
        return self._objects and self._objects.names.reshape(np.shape(self.status))[()]

    @property
    def body(self) -> Body:
        return self._source.body

    @property
    def dates(self) -> Any:
        """`times` as UTC datetime64; NaT with no epoch. A leap second reads as the second before it."""
        return dates_of(self._source.epoch, self.times)

    def _stored(self, frame: str = "gcrf", elements: bool = False) -> Stored:
        """With an axis of orbits and one of times, whether or not it has them."""
        count, times = np.size(self.status), np.atleast_1d(self.times)
        outcome = Outcome(np.array(self.status, np.int8, ndmin=1), np.ravel(self.stop_time), np.ravel(self.evaluations))
        stm = None if self.stm is None else self.stm.reshape(count, times.shape[-1], 6, 6)
        states, objects = self.states.reshape(count, times.shape[-1], 6), self._objects or Objects.numbered(count)
        setup, frame = self._source, choice(frame, "frame", (*FRAMES, "geodetic"))
        if isinstance(setup, Job):
            objects, setup = setup.with_coefficients(objects), setup.setup()
        return Stored(objects, setup, frame, times, states, outcome, stm, bool(elements))

    def save(self, path: str | os.PathLike[str], frame: str = "GCRF", *, elements: bool = False) -> None:
        """Write .npz, .csv, .oem or .parquet, as the command line does.

        `frame` may also be "geodetic". `elements` adds the classical elements in that frame.
        """
        stored = self._stored(frame, elements)
        if Path(path).suffix.lower() == ".oem" and stored.setup.epoch and stored.states.size:
            stored.burns = burns_of(self._source) if isinstance(self._source, Job) else _stored_burns(stored)
        write(Path(path), stored)

    def to_pandas(self, frame: str = "GCRF", *, elements: bool = False) -> Any:
        """A DataFrame with a row for each orbit and time, and the columns that `save` writes. Angles are in degrees."""
        return long_table(self._stored(frame, elements))

    def to_xarray(self, frame: str = "GCRF", *, elements: bool = False) -> Any:
        """The same as a Dataset over `orbit` (the ids) and `time` (UTC dates, or with no epoch seconds)."""
        return dataset(self._stored(frame, elements))

    def plot(self, path: str | os.PathLike[str] | None = None) -> Any:
        """Draw a few of the orbits, with their heights and ground tracks. Returns the figure, saved to any path."""
        stored = self._stored()
        if not stored.states.size:
            raise ValueError("there are no states to draw")
        if not isinstance(self._source, Job):
            return saved(stored_figure(stored), path)
        return saved(propagation_figure(stored.objects, self._source, stored.all_times), path)

    def select(self, *ids_or_names: Any) -> "Result":
        """The orbits with these ids or names, as for a `Catalog`."""
        if self._objects is None:
            raise ValueError("these orbits were plain states, with no ids or names; choose rows, as in result[0]")
        return self[rows_named(self._objects.ids, self._objects.names, ids_or_names)]

    def __getitem__(self, which: Any) -> "Result":
        """The orbits in these rows. One number gives the result of a single orbit."""
        if not np.ndim(self.status) or isinstance(which, tuple):
            raise TypeError("a Result's index chooses among several orbits; for times and axes, index its states")
        rows = rows_at(len(self.status), which, "Result")
        listed, take = np.atleast_1d(rows), which if isinstance(which, slice) else rows
        return replace(
            self,
            states=self.states[take],
            times=self.times[take] if self.times.ndim == 2 else self.times,
            status=self.status[take] if np.ndim(rows) else Status(self.status[rows]),
            stop_time=self.stop_time[take],
            evaluations=self.evaluations[take],
            stm=None if self.stm is None else self.stm[take],
            _objects=(self._objects or Objects.numbered(len(self.status))).part(listed),
            _source=self._source.part(listed),
        )

    def states_in(self, frame: str) -> Floats:
        """The states in "GCRF", "EME2000", "TEME" or "ITRF"; in ITRF, velocity is over the ground. Needs a date."""
        frame, epoch = choice(frame, "frame", FRAMES), need_date(self._source.epoch, self.body, "a frame or a place")
        return from_gcrf(frame, epoch + self.times, self.states)

    def classical(self, *, mean_anomaly: bool = False) -> Floats:
        """The osculating elements (..., 6) of `po.classical`, in the states' own axes and with the body's μ."""
        return classical_elements(self.states, self.body.mu, mean_anomaly)

    def geodetic(self) -> Floats:
        """WGS 84 latitude and longitude (east) in rad, and height in km: (..., 3). Needs a date."""
        return geodetic(self.states_in("itrf"))

    def elements(self) -> OsculatingElements:
        """The paper's osculating elements and the angle τ, which is 0 at each orbit's starting state.

        Summing τ takes one more propagation. Both are NaN once an orbit has stopped, or has too
        little angular momentum for them (semi-latus rectum under 1e-4 of the radius).
        """
        if not isinstance(self._source, Job):
            raise ValueError(
                "a loaded result has no τ; use po.elements.from_cartesian(result.states, mu=result.body.mu)"
            )
        job = (
            self._source
            if self._source.formulation == "projective"
            else replace(self._source, formulation="projective", step=None)
        )
        records, _ = solve(job, np.sort(times := np.atleast_1d(self.times)), Record.STATE_AND_ANGLE)
        unsort(records, times)
        tau = records[..., -1].reshape(self.states.shape[:-1])
        with np.errstate(all="ignore"):
            return OsculatingElements(from_cartesian(self.states, tau, job.body.mu), tau)

    def __repr__(self) -> str:
        failed = np.count_nonzero(self.status)
        return f"<Result: states {self.states.shape}, {np.size(self.status) - failed:,} OK, {failed:,} stopped>"


def _stored_burns(stored: Stored) -> Burns | None:
    """A file has no states at its burns, so they are integrated again from its first."""
    setup, rows = stored.setup, np.arange(len(stored))
    if not any(text.startswith(("Impulse", "Thrust")) for text in setup.forces["forces"]):
        return None
    forces, lost = restored_forces(setup.forces, stored.objects)
    if lost:
        raise ValueError(f"an OEM needs the states at the burns, which cannot be found again: {'; '.join(lost)}")
    times = np.broadcast_to(stored.all_times, stored.states.shape[:2])
    first = np.where(np.isnan(stored.states[..., 0]), np.inf, times).argmin(axis=1)
    job = make_job(
        stored.states[rows, first],
        epoch=setup.epoch,
        body=setup.body,
        forces=forces,
        tol=setup.tol,
        min_radius=setup.min_radius,
    )
    return burns_of(replace(job, starts=times[rows, first]))


def load_result(path: str | os.PathLike[str]) -> Result:
    """The `Result` that `Result.save` or `projorb propagate` stored in an .npz, with states (n, m, 6) in GCRF."""
    stored = read_propagation(Path(path))
    return Result(
        states=stored.states,
        times=stored.all_times,
        epoch=stored.setup.epoch.text() if stored.setup.epoch else None,
        stm=stored.stm,
        **stored.outcome._asdict(),
        _objects=stored.objects,
        _source=stored.setup,
    )
