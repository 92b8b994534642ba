"""Orbits that follow element sets or positions."""

import os
from collections.abc import Iterable
from concurrent.futures import Executor
from contextlib import closing
from typing import Any

import numpy as np

from .._earth.dates import Instant
from .._files.read import read_for_fit
from .._forces.base import Force, check_forces, without_weather
from .._forces.custom import Custom
from .._forces.drag import Drag
from .._forces.gravity import Gravity
from .._forces.sun_and_moon import Moon, RadiationPressure, Sun
from .._model.catalog import Catalog
from .._model.element_sets import EPOCH
from .._run.job import DEFAULT_FORCES, Job, make_job
from .._run.parallel import in_parts
from .._support.checks import Floats
from .._support.progress import progress_bar
from .._support.warning import each_warning_once, held_warnings, warn
from .arcs import Cause, Solution
from .parts import fit_part, last_date, make_parts, rows_by_object
from .unknowns import COEFFICIENTS, STATE, TYPICAL, fitted_coefficients, norm

_MOST_STEPS = 1_000_000
_POOR, _UNFOLLOWED = 5e-4, 0.02  # RMS from positions and from a set, as a share of the radius
_CAUSES = {
    Cause.DIVERGED: "diverged or stayed far from their data",
    Cause.CAME_DOWN: "came down",
    Cause.HAD_TOO_LITTLE_DATA: "had too little data (an element set, or three dated positions under one id; "
    "pass a stored run by its name)",
    Cause.HAD_NO_WEATHER: "lay outside the dates of the weather file",
}


def usual_forces() -> list[Force]:
    return [Gravity(8), Sun(), Moon(), Drag(), RadiationPressure()]


def _for_rows(force: Force, objects: list[Any]) -> Force:
    """A value for each object goes to each of its rows."""
    counts = list(map(len, objects))
    if not objects or {*map(len, force._varying().values())} != {len(objects)}:
        return force
    return force._part(np.repeat(np.arange(len(objects)), counts)[np.argsort(np.concatenate(objects))])


def _starting_job(catalog: Catalog, objects: list[Any], forces: Any, options: dict[str, Any]) -> tuple[Job, Floats]:
    """With the unknowns (n, 8) of every row."""
    if forces is None and catalog._forces is None:
        forces = usual_forces()
    if forces is not None:
        forces = [_for_rows(force, objects) for force in check_forces(forces)]
        if options["epoch"] is None and any(force._breaks() or isinstance(force, Custom) for force in forces):
            options["epoch"] = last_date(catalog)
    known = catalog[:]
    for name in COEFFICIENTS.values():
        setattr(known, name, np.where(np.isnan(getattr(known, name)), TYPICAL, getattr(known, name)))
    with held_warnings():  # of negative B*, which the fit replaces
        job = make_job(known, forces=DEFAULT_FORCES if forces is None else forces, **options)
    x = np.c_[catalog.states, np.zeros((len(catalog), 2))]
    for force in job.forces:
        for place, name in COEFFICIENTS.items():
            x[:, place] += np.nan_to_num(vars(force).get(name, 0.0), nan=TYPICAL)
    return job, x


def _fitted_catalog(latest: Catalog, job: Job, x: Floats, solution: Solution, dates: Instant) -> Catalog:
    """`latest`, `job` and the starting unknowns x have a row for each object."""
    assert latest._instants
    good = solution.cause == Cause.FITTED
    x, unfitted = np.where(good[:, None], solution.x, x), latest._instants
    epochs = Instant(np.where(good, dates.whole, unfitted.whole), np.where(good, dates.fraction, unfitted.fraction))
    given = np.nan if latest.covariances is None else latest.covariances
    covariances = np.where(good[:, None, None], solution.covariance[:, STATE, STATE], given)
    found = {COEFFICIENTS[place]: x[:, place] for place in fitted_coefficients(job.forces)}
    fitted = Catalog(
        latest.ids,
        latest.names,
        epochs,
        x[:, STATE].copy(),
        latest.skipped,
        covariances=None if np.isnan(covariances).all() else covariances,
        **{name: getattr(latest, name) for name in COEFFICIENTS.values()} | found,
    )
    fitted.forces = [force._unfilled() for force in job.forces]
    fitted.rms, fitted._origin, fitted._burns_origin = np.where(good, solution.rms, np.nan), job.epoch, job.epoch
    if "cd_area_over_mass" not in found:
        # `Drag()` still needs them to read B*. With no date, they no longer pass for the source of the states.
        fitted._sets = latest._sets.copy()
        fitted._sets[:, EPOCH:] = np.nan
    return fitted


def _warn_of(solution: Solution) -> None:
    notes, fitted = [], solution.cause == Cause.FITTED
    if failed := np.count_nonzero(~fitted):
        counts = {text: np.count_nonzero(solution.cause == cause) for cause, text in _CAUSES.items()}
        causes = ", ".join(f"{count:,} {text}" for text, count in counts.items() if count)
        notes.append(f"{failed:,} of {len(fitted):,} objects keep their unfitted states and have NaN for rms: {causes}")
    from_positions = fitted & np.isfinite(solution.covariance[:, 0, 0])
    if len(poor := solution.rms[from_positions & (solution.rms > _POOR * norm(solution.x))]):
        notes.append(
            f"{len(poor):,} of {len(fitted):,} orbits miss their positions by up to {poor.max():,.0f} km RMS; "
            "if there is a manoeuvre among them, add it to the forces or fit the positions after it"
        )
    if climbing := np.count_nonzero(fitted & ~from_positions & (solution.rms > _UNFOLLOWED * norm(solution.x))):
        notes.append(
            f"{climbing:,} sets have a negative B* too large to follow, so their orbits coast and have a large rms"
        )
    if notes:
        warn("; ".join(notes))


def _warn_of_lost_burns(catalog: Catalog, objects: list[Any]) -> None:
    if not catalog._burns:
        return
    times = np.transpose([burn._breaks()[0] for burn in catalog._burns])
    if lost := sum(not np.isin(times[rows], [*times[rows[-1]], np.inf]).all() for rows in objects):
        warn(f"{lost:,} objects have manoeuvres that their last message does not list; only its own are kept")


def fit(
    source: str | os.PathLike[str] | Catalog,
    forces: Iterable[Force] | None = None,
    *,
    epoch: Any = None,
    tol: float | None = None,
    threads: int | None = None,
    executor: Executor | None = None,
    progress: bool = False,
) -> Catalog:
    """Find the orbits that follow element sets or positions, by least squares. Units are km, km/s and s.

    Args:
        source: a file or a `Catalog`. Rows with one id are one object. A file of positions needs no velocities.
        forces: by default the catalog's own, or else 8×8, Sun, Moon, drag and sunlight. The coefficients of `Drag`
            and `RadiationPressure` are fitted, from those given as first guesses. Values that differ by
            orbit are one for each object.
        epoch: the UTC date that the times of burns count from; by default that of the latest data.
        tol: as for `propagate`; by default 1e-9 for element sets and 1e-10 for positions.
        threads, executor, progress: as for `propagate`.

    Returns a `Catalog` with a row for each object: its GCRF state at the date of its last data, `forces`, `rms`,
    and the coefficients. From positions it also has formal `covariances`, which are optimistic. An object that
    cannot be fitted keeps its unfitted state and has NaN for `rms`, and the call gives one warning.
    """
    if not isinstance(source, Catalog | str | os.PathLike):
        raise TypeError(f"source must be the name of a file or a Catalog, not {type(source).__name__}")
    catalog = source if isinstance(source, Catalog) else read_for_fit(source)
    if catalog.rms is not None:
        raise ValueError("these orbits are fitted already, and keep no data to fit again; give the original file")
    if not catalog._instants:
        raise ValueError("a fit needs dates, and these states have none; give the table an epoch column")
    options = {"epoch": epoch, "threads": threads, "executor": executor, "max_steps": _MOST_STEPS}
    objects = rows_by_object(catalog)
    job, x = _starting_job(catalog, objects, forces, options | ({} if tol is None else {"tol": tol}))
    _warn_of_lost_burns(catalog, objects)
    lasts = np.array([rows[-1] for rows in objects], int)
    solution, dates, done = Solution.failed(x[lasts], Cause.HAD_TOO_LITTLE_DATA), catalog._instants[lasts], 0
    outside = without_weather(job.forces, dates)
    solution.cause[outside], kept = Cause.HAD_NO_WEATHER, np.flatnonzero(~outside)
    parts = make_parts(catalog, [objects[k] for k in kept], job, x, tol) if objects else iter(())
    results = in_parts(lambda part, _=None: fit_part(part), parts, job.threads, executor)
    with each_warning_once(), progress_bar(progress) as show, closing(results):
        for among_kept, part, ends in results:
            solution.put(places := kept[among_kept], part)
            dates.whole[places], dates.fraction[places], done = ends.whole, ends.fraction, done + len(places)
            if show:
                show(done / len(kept))
    _warn_of(solution)
    return _fitted_catalog(catalog[lasts], job.part(lasts), x[lasts], solution, dates)
