"""Least squares for a batch of orbits, each of which takes its own steps and ends on its own."""

from typing import Any, NamedTuple

import numpy as np

from .._model.status import Status
from .._support.checks import Floats
from .arcs import Arcs, Cause, Solution, products
from .steps import Guess, inverse, step, times
from .unknowns import COUNT, DRAG, STATE, fitted_coefficients, moved, norm, nudges, turn_time

_MOST_ROUNDS, _SHORTEST_STEP = 20, 1 / 50
_LOW = 2200.0  # s for a radian at the highest point, below which J2 alone gives good slopes


class Recipe(NamedTuple):
    """How to weigh one kind of data."""

    weights: tuple[float, float, float]  # radial, along the track and normal
    sigma: float | None  # km, of one whole arc; None where the residuals are independent, and tell their own size
    enough: float  # the share of the residual below which a step is the last
    worst: float  # RMS, as a share of the radius: an orbit further than this from its data is not theirs
    cheap_slopes: bool


class _Iteration:
    """Every array has a row for each orbit, and `rows` are those at work."""

    def __init__(self, arcs: Arcs, x: Floats, guess: Floats, doubt: Floats, recipe: Recipe) -> None:
        self.arcs, self.guess, self.doubt, self.recipe, (count, length) = arcs, guess, doubt, recipe, arcs.times.shape
        self.solution, self.free = Solution.failed(x, Cause.DIVERGED), fitted_coefficients(arcs.job.forces)
        self.x, self.states, self.offsets = x.copy(), np.empty((count, length, 6)), np.empty((count, 1, length, 3))
        self.squares, self.slopes = np.full((count, 3), np.inf), np.zeros((count, COUNT, length, 3))
        self.nudges, self.normal = np.empty((count, COUNT, COUNT + 1)), np.empty((count, 3, COUNT, COUNT))
        # What the integrator's own error can move a position by.
        self.noise = arcs.job.tol * norm(x[:, :3]) * (10 + arcs.span / turn_time(x))

    def _weighed(self, by_axis: Floats) -> Floats:
        return sum((weight * by_axis[:, axis] for axis, weight in enumerate(self.recipe.weights)), np.zeros(()))

    def _rms(self, rows: Any, squares: Floats) -> Floats:
        return np.sqrt(np.maximum(squares, 0) / self.arcs.counts[rows])

    def attempt(self, rows: Any, x: Floats, limit: Any) -> tuple[Any, Any]:
        """Move to x wherever its weighted residual is within the limit. Returns where, and which came down."""
        arcs = self.arcs.part(rows)
        states, status = arcs.states(x)
        offsets = arcs.offsets(states, arcs.positions)[:, None]
        squares = products(offsets, np.arange(len(rows)), offsets, arcs.counts)[..., 0, 0]
        good = self._rms(rows, self._weighed(squares)) < limit
        for kept, new in zip(
            (self.x, self.states, self.offsets, self.squares), (x, states, offsets, squares), strict=True
        ):
            kept[rows[good]] = new[good]
        return good, status == Status.IMPACT

    def start(self) -> Any:
        """Returns the rows that have a first orbit. Too much drag in the guess must not pass for a re-entry."""
        rows = np.arange(len(self.x))
        for share in (1.0, 0.3, 0.3) if DRAG in self.free else (1.0,):
            self.x[rows, DRAG] *= share
            rows = rows[self.attempt(rows, self.x[rows], np.inf)[1]]
        self.solution.cause[rows] = Cause.CAME_DOWN
        return np.flatnonzero(np.isfinite(self.squares[:, 0]))

    def differentiate(self, rows: Any, cheaply: bool) -> None:
        arcs, x, base = self.arcs.part(rows), self.x[rows], self.states[rows]
        self.nudges[rows] = nudges(arcs.job, x, arcs.span)
        nudged, slopes = x[:, None] + self.nudges[rows, :, :COUNT], self.slopes[rows]
        dear = self.free if cheaply else [*range(6), *self.free]
        if cheaply:
            slopes[:, STATE] = arcs.under_j2().columns(arcs.under_j2().states(x)[0], nudged[:, STATE])
        if dear:
            slopes[:, dear] = arcs.columns(base, nudged[:, dear])
        self.slopes[rows], self.normal[rows] = slopes, products(slopes, np.arange(len(rows)), slopes, arcs.counts)

    def plan(self, rows: Any) -> tuple[Floats, Floats, Floats]:
        """The step (n, 9); and the weighted RMS of how far it moves the orbit, and of the residual after it.

        The solution is set to what the step should give.
        """
        counts, by_axis, basis = self.arcs.counts[rows], self.normal[rows], self.nudges[rows]
        pulls = products(self.slopes, rows, self.offsets[rows], counts)[..., 0]
        normal, pull, squares = self._weighed(by_axis), self._weighed(pulls), self._weighed(self.squares[rows])
        if self.recipe.sigma:
            variance = self.recipe.sigma**2 * counts
        else:
            left = squares - np.sum(pull * times(inverse(normal), pull), axis=1)
            variance = np.maximum(left / (3 * counts - 6 - len(self.free)), (0.01 * self.noise[rows]) ** 2)
        size, now = np.diagonal(basis, axis1=1, axis2=2)[:, DRAG:], self.x[rows, DRAG:]
        guess = Guess((self.guess[rows] - now) / size, self.doubt[rows] / size, -now / size)
        taken, covariance = step(normal / variance[:, None, None], pull / variance[:, None], guess)
        shift = np.sum(times(by_axis, taken[:, None]) * taken[:, None], axis=2)
        after = self.squares[rows] - 2 * np.sum(pulls * taken[:, None], axis=2) + shift
        change, gain = times(basis.mT, taken), basis.mT[:, None, :COUNT]
        self.solution.x[rows], self.solution.rms[rows] = self.advanced(rows, change), self._rms(rows, after.sum(axis=1))
        self.solution.covariance[rows] = times(gain, times(gain, covariance).mT)
        return change, self._rms(rows, self._weighed(shift)), self._rms(rows, self._weighed(after))

    def advanced(self, rows: Any, change: Floats) -> Floats:
        x = moved(self.x[rows], change)
        x[:, DRAG:] = np.maximum(x[:, DRAG:], 0.0)
        return x

    def run(self) -> Solution:
        rows, count = self.start(), len(self.x)
        stale, share, last_shift = np.ones(count, bool), np.ones(count), np.full(count, np.inf)
        if self.recipe.cheap_slopes:
            highest = np.where(np.isfinite(self.squares[:, 0]), turn_time(self.states).max(axis=1), np.inf)
            if len(low := rows[highest[rows] < _LOW]):
                self.differentiate(low, cheaply=True)
                stale[low] = False
        for _ in range(_MOST_ROUNDS):
            if len(due := rows[stale[rows]]):
                self.differentiate(due, cheaply=False)
            change, shift, after = self.plan(rows)
            before, fresh = self._rms(rows, self._weighed(self.squares[rows])), stale[rows]
            done = shift < self.recipe.enough * np.maximum(after, self.recipe.sigma or 0.0) + self.noise[rows]
            # Where even short steps gain nothing, what is left is the integrator's noise, or a dead end.
            stuck = share[rows] < _SHORTEST_STEP
            self.solution.cause[rows[done | (stuck & (shift < 0.3 * after))]] = Cause.FITTED
            stale[rows], last_shift[rows] = shift > 0.2 * last_shift[rows], shift
            going = ~done & ~stuck & np.isfinite(shift)
            rows, limit = rows[going], (np.maximum(before, after) * 1.001 + self.noise[rows])[going]
            if not len(rows):
                break
            good, fell = self.attempt(rows, self.advanced(rows, change[going] * share[rows, None]), limit)
            self.solution.cause[rows] = np.where(fell, Cause.CAME_DOWN, Cause.DIVERGED)
            stale[rows] = np.where(good, stale[rows], ~fresh[going] & (share[rows] == 1.0))
            share[rows] = np.where(good, np.minimum(2 * share[rows], 1.0), share[rows] / 4)
        return self.solution


def least_squares(arcs: Arcs, x: Floats, guess: Floats, doubt: Floats, recipe: Recipe) -> Solution:
    """Fit from the unknowns x (n, 8). `guess` and `doubt` (n, 2) are the coefficients and their sigmas without data."""
    solution = _Iteration(arcs, x, guess, doubt, recipe).run()
    astray = ~(solution.rms < recipe.worst * norm(x[:, :3])) | ~np.isfinite(solution.x).all(axis=1)
    solution.cause[astray & (solution.cause == Cause.FITTED)] = Cause.DIVERGED
    return solution
