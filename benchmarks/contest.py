"""Us against heyoka on one workload, at equal error."""

from dataclasses import dataclass, field
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np

import projorb_fast as po
import rivals
from timing import best_times

OUR_TOLERANCES = [10 ** (-k / 8) for k in range(32, 113)]


class Entry(NamedTuple):
    tol: float
    metres: float  # the worst error over all the orbits and times
    seconds: float = np.nan  # an orbit


def loosest(tolerances, error, metres):
    return next(Entry(tol, found) for tol in tolerances if (found := error(tol)) <= metres)


@dataclass(eq=False)
class Contest:
    states: np.ndarray
    times: np.ndarray
    options: dict = field(default_factory=dict)  # for propagate
    heyoka_options: dict = field(default_factory=dict)

    def __post_init__(self):
        self.our_error, self.heyoka_error = cache(self._our_error), cache(self._heyoka_error)

    @cached_property
    def starts(self):
        return np.zeros(len(self.states))

    @cached_property
    def truth(self):
        return rivals.reference(self.states, self.starts, self.times, self.heyoka_options.get("system"))

    @cached_property
    def out(self):
        return np.zeros((len(self.states), len(self.times), 6))

    def error(self, states):
        """The worst position error, in metres."""
        return 1e3 * np.nan_to_num(np.linalg.norm((states - self.truth)[..., :3], axis=-1), nan=np.inf).max()

    def ours(self, tol):
        return lambda: po.propagate(self.states, self.times, tol=tol, threads=1, out=self.out, **self.options)

    def _our_error(self, tol):
        return self.error(self.ours(tol)().states)

    def heyoka(self, tol, size, compact=False):
        return rivals.Heyoka(self.states, self.starts, self.times, tol, size, compact=compact, **self.heyoka_options)

    def _heyoka_error(self, tol):
        # Compact mode takes the same steps and compiles far sooner. The timed runs are unrolled, which is faster.
        return self.error(self.heyoka(tol, rivals.BATCH_SIZES[0], compact=True).states())

    def our_entry(self, metres):
        return loosest(OUR_TOLERANCES, self.our_error, metres)

    def heyoka_entry(self, metres):
        return loosest(rivals.HEYOKA_TOLERANCES, self.heyoka_error, metres)

    def race(self, metres, sizes=rivals.BATCH_SIZES):
        """Each side at its loosest tolerance that keeps every orbit within `metres`."""
        ours, theirs = self.our_entry(metres), self.heyoka_entry(metres)
        runs = {size: self.heyoka(theirs.tol, size).run for size in sizes}
        times = best_times({"ours": self.ours(ours.tol), **runs})
        ours = ours._replace(seconds=times.pop("ours") / len(self.states))
        return ours, theirs._replace(seconds=min(times.values()) / len(self.states))


class CatalogContest(Contest):
    """Each object from its own epoch to a day past the latest, about its own pole.

    heyoka gets the states already turned to that pole and sorted by cost, so that its lanes stay busy.
    """

    def __init__(self, path):
        from scipy.spatial.transform import Rotation

        from projorb_fast._earth.frames import true_pole

        self.catalog = catalog = po.read_catalog(path)
        starts = (catalog.epochs - catalog.epochs.max()) / np.timedelta64(1, "s")
        radius, speed = np.linalg.norm(catalog.states.reshape(-1, 2, 3), axis=2).T
        self.order = np.argsort((86400 - starts) * np.abs(2 / radius - speed**2 / po.EARTH.mu) ** 1.5)
        axis = np.cross(np.transpose(true_pole(catalog._instants)), [0, 0, 1])[self.order]
        sine = np.linalg.norm(axis, axis=1, keepdims=True)
        self.turns = Rotation.from_rotvec(axis * np.arcsin(sine) / sine).as_matrix().mT
        super().__init__(
            (catalog.states[self.order].reshape(-1, 2, 3) @ self.turns).reshape(-1, 6), np.array([86400.0])
        )
        self.starts = starts[self.order]

    def ours(self, tol):
        return lambda: po.propagate(self.catalog, self.times, tol=tol, threads=1, out=self.out)

    def _our_error(self, tol):
        states = self.ours(tol)().states[self.order]
        return self.error((states.reshape(-1, 2, 3) @ self.turns).reshape(-1, 1, 6))
