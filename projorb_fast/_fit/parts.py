"""A catalog's objects as parts of bounded size, each of which can be fitted anywhere."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np

from .._earth.dates import Instant
from .._forces.maneuvers import Impulse, Thrust
from .._model.catalog import Catalog
from .._model.element_sets import EPOCH, MEAN_MOTION
from .._model.track import Track
from .._run.job import Job
from .._support.checks import Floats
from .._support.warning import held_warnings
from . import positions, sets
from .arcs import Cause, Solution
from .history import feels_drag, foretold_drag, useful_sets
from .unknowns import DRAG

_MOST_SAMPLES = 125_000
# Times count from the start of such a span, so that an object's rounding does not depend on the others' dates.
_ERA = 2.0**21
_SETS_TOL = 1e-9  # SGP4 itself is off by far more


class Subject(NamedTuple):
    """One object, and the data that it is fitted to."""

    place: int  # among the objects
    rows: Any  # of the catalog, in order of date; for element sets, only those to use
    track: Track | None  # None for element sets

    @property
    def samples(self) -> int:
        return len(self.track.states) if self.track else sets.SAMPLES * len(self.rows)


class Part(NamedTuple):
    """The job, `x` and `sets` have a row for each set, or for each track."""

    subjects: list[Subject]
    job: Job
    x: Floats
    sets: Floats
    ends: Instant  # the date of each object's last data


Fitted = tuple[list[int], Solution, Instant]
"""The places of a part's objects, their solutions, and the dates of those."""


def rows_by_object(catalog: Catalog) -> list[Any]:
    """In order of first appearance; each object's rows in order of date."""
    assert catalog._instants
    keys: list[Any] = catalog.ids.tolist()
    # A message may withhold its id, and its name too.
    for row in np.flatnonzero(catalog.ids.astype(str) == "UNKNOWN").tolist():
        keys[row] = ("UNKNOWN", row if catalog.names[row] in ("", "UNKNOWN") else catalog.names[row])
    firsts: dict[Any, int] = {}
    owners = np.array([firsts.setdefault(key, len(firsts)) for key in keys], int)
    order = np.lexsort((catalog._instants.seconds(), owners))
    return np.split(order, np.flatnonzero(np.diff(owners[order])) + 1) if len(order) else []


def last_date(catalog: Catalog) -> Instant | None:
    """Of any data, which for an ephemeris is not that of the catalog's own state."""
    latest = catalog._latest()
    with held_warnings():  # the fit reads them again
        for read in filter(None, () if catalog._tracks is None else catalog._tracks):
            if latest and len(later := (dates := read().dates) - latest) and later.max() > 0:
                latest = dates[later.argmax()]
    return latest


def _track(catalog: Catalog, rows: Any) -> Track | None:
    """All the object's positions in order of date, or None if they are too few."""
    assert catalog._instants
    readers = [None] * len(rows) if catalog._tracks is None else catalog._tracks[rows]
    lone = rows[[read is None for read in readers]]
    dates, states = Track.joined(
        [Track(catalog._instants[lone], catalog.states[lone]), *(read() for read in readers if read)]
    )
    order = np.flatnonzero(np.isfinite(states[:, :3]).all(axis=1) & states[:, :3].any(axis=1))
    order = order[np.argsort(dates.seconds()[order], kind="stable")]
    order = order[np.linspace(0, len(order) - 1, min(len(order), positions.MOST)).round().astype(int)]
    return Track(dates[order], states[order]) if len(np.unique(dates.seconds()[order])) >= positions.FEWEST else None


def _batches(subjects: Iterator[Subject], key: Callable[[Subject], Any]) -> Iterator[list[Subject]]:
    for _, alike in groupby(subjects, key):
        batch: list[Subject] = []
        longest = total = 0
        for subject in alike:
            longest, total = max(longest, subject.samples), total + subject.samples
            # Tracks are padded to the longest.
            if batch and ((len(batch) + 1) * longest if subject.track else total) > _MOST_SAMPLES:
                yield batch
                batch, longest, total = [], subject.samples, subject.samples
            batch.append(subject)
        yield batch


def make_parts(catalog: Catalog, objects: list[Any], job: Job, x: Floats, tol: float | None) -> Iterator[Part]:
    """`job` and x have the catalog's rows. Objects with too little data are in no part."""
    dates, from_sets = catalog._instants, catalog._from_sets()
    assert dates
    assert job.epoch
    seconds = dates.seconds()

    def era(subject: Subject) -> float:
        return seconds[subject.rows[-1]] // _ERA * _ERA

    def rebased(subject: Subject, rows: Any, starts: Instant) -> Job:
        assert job.epoch
        epoch, part = Instant(era(subject), 0.0), job.part(rows)
        forces = tuple(force._delayed(job.epoch - epoch) for force in part.forces)
        return replace(part, epoch=epoch, starts=starts - epoch, forces=forces)

    of_sets = [Subject(k, rows[from_sets[rows]], None) for k, rows in enumerate(objects) if from_sets[rows[-1]]]
    # Like orbits share the vector lanes.
    of_sets.sort(key=lambda subject: (era(subject), -catalog._sets[subject.rows[-1], MEAN_MOTION]))

    lasts = [subject.rows[-1] for subject in of_sets if len(subject.rows) > 1]
    dragged = dict(zip(lasts, feels_drag(job, x[lasts]), strict=True))

    def with_history(subject: Subject) -> Subject:
        rows, useful = subject.rows, dragged.get(subject.rows[-1], False)
        return subject._replace(rows=rows[useful_sets(catalog._sets[rows, EPOCH])] if useful else rows[-1:])

    for batch in _batches(map(with_history, of_sets), era):
        rows = np.concatenate([subject.rows for subject in batch])
        part, lasts = rebased(batch[0], rows, dates[rows]), [subject.rows[-1] for subject in batch]
        # A set knows of no burn, and a fit that had one would undo it.
        forces = tuple(force for force in part.forces if not isinstance(force, Impulse | Thrust))
        yield Part(
            batch, replace(part, forces=forces, tol=tol or _SETS_TOL), x[rows], catalog._sets[rows], dates[lasts]
        )

    others = sorted((Subject(k, rows, None) for k, rows in enumerate(objects) if not from_sets[rows[-1]]), key=era)
    tracked = (subject._replace(track=track) for subject in others if (track := _track(catalog, subject.rows)))
    for batch in _batches(tracked, era):
        lasts, ends = (
            [subject.rows[-1] for subject in batch],
            [subject.track.dates[-1] for subject in batch if subject.track],
        )
        starts = Instant(*np.transpose([[end.whole, end.fraction] for end in ends]))
        yield Part(batch, rebased(batch[0], lasts, starts), x[lasts], catalog._sets[lasts], starts)


def _fit_histories(part: Part) -> Solution:
    counts = np.array([len(subject.rows) for subject in part.subjects])
    each, owners = sets.fit_sets(part.job, part.x, part.sets), np.repeat(np.arange(len(counts)), counts)
    solution, good = each.part(np.cumsum(counts) - 1), each.cause == Cause.FITTED
    counts = np.bincount(owners[good], minlength=len(counts))
    if (told := (solution.cause == Cause.FITTED) & (counts > 1)).any():
        rows = np.flatnonzero(good & told[owners])
        solution.x[told, DRAG] = foretold_drag(part.job.part(rows), each.x[rows], counts[told])
    solution.covariance[:] = np.nan  # a set's errors are unknown, and anything but independent
    return solution


def _fit_tracks(part: Part) -> Solution:
    assert part.job.epoch
    tracks = [subject.track for subject in part.subjects if subject.track]
    seconds = [track.dates - part.job.epoch for track in tracks]
    return positions.fit_positions(part.job, part.x, seconds, [track.states for track in tracks])


def fit_part(part: Part) -> Fitted:
    with np.errstate(all="ignore"):
        solution = _fit_tracks(part) if part.subjects[0].track else _fit_histories(part)
    return [subject.place for subject in part.subjects], solution, part.ends
