"""Us against heyoka on one workload, at equal error."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

import projorb_fast as po
import rivals
from timing import best_times

OUR_TOLERANCES = [10 ** (-k / 8) for k in range(32, 113)]
SAMPLE = 64  # orbits on which the error is measured


@dataclass
class Contest:
    states: np.ndarray
    times: np.ndarray
    options: dict = field(default_factory=dict)  # for propagate
    heyoka_options: dict = field(default_factory=dict)

    @cached_property
    def starts(self):
        return np.zeros(len(self.states))

    @cached_property
    def sample(self):
        return np.linspace(0, len(self.states) - 1, SAMPLE).astype(int)

    @cached_property
    def truth(self):
        rows = self.sample
        return rivals.reference(self.states[rows], self.starts[rows], self.times, self.heyoka_options.get("system"))

    @cached_property
    def out(self):
        return np.zeros((len(self.states), len(self.times), 6))

    def error(self, states):
        """The worst position error of the sample, in metres."""
        return 1e3 * np.nan_to_num(np.linalg.norm((states - self.truth)[..., :3], axis=-1), nan=np.inf).max()

    def ours(self, tol):
        return lambda: po.propagate(self.states, self.times, tol=tol, threads=1, out=self.out, **self.options)

    def our_error(self, tol):
        return self.error(po.propagate(self.states[self.sample], self.times, tol=tol, **self.options).states)

    def heyoka(self, tol, size, rows=slice(None), compact=False):
        return rivals.Heyoka(
            self.states[rows], self.starts[rows], self.times, tol, size, compact=compact, **self.heyoka_options
        )

    def heyoka_error(self, tol):
        # Compact mode takes the same steps and compiles far sooner. The timed runs are unrolled, which is faster.
        return self.error(self.heyoka(tol, rivals.BATCH_SIZES[0], self.sample, compact=True).states())

    def our_tolerance(self, metres):
        return next(tol for tol in OUR_TOLERANCES if self.our_error(tol) <= metres)

    def heyoka_tolerance(self, metres):
        return next(tol for tol in rivals.HEYOKA_TOLERANCES if self.heyoka_error(tol) <= metres)

    def race(self, metres):
        """Each side's loosest tolerance within `metres`, and its best time in seconds per orbit."""
        our_tol = self.our_tolerance(metres)
        their_tol = self.heyoka_tolerance(metres)
        runs = {size: self.heyoka(their_tol, size).run for size in rivals.BATCH_SIZES}
        times = best_times({"ours": self.ours(our_tol), **runs})
        return our_tol, times.pop("ours") / len(self.states), their_tol, min(times.values()) / len(self.states)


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

    def our_error(self, tol):
        epoch = self.catalog.epochs.max()
        states = po.propagate(self.catalog[self.order[self.sample]], self.times, epoch=epoch, tol=tol).states
        return self.error((states.reshape(-1, 2, 3) @ self.turns[self.sample]).reshape(-1, 1, 6))
