"""When the samples came down, in memory that does not grow with them."""

import numpy as np

from .._support.checks import Floats

_BINS = 1 << 20


class Impacts:
    """A histogram of times between `start` and `end`."""

    def __init__(self, start: float, end: float) -> None:
        self.start, self.width = start, max(end - start, 1e-9) / _BINS
        self.counts, self.first, self.last = np.zeros(_BINS, np.uint32), np.inf, -np.inf

    def add(self, times: Floats) -> None:
        if len(times):
            np.add.at(self.counts, np.clip((times - self.start) // self.width, 0, _BINS - 1).astype(int), 1)
            self.first, self.last = min(self.first, times.min()), max(self.last, times.max())

    def percentiles(self, levels: Floats, samples: int) -> Floats:
        """The times by which these percentages of all the samples were down; NaN if so many never were."""
        if self.first > self.last:
            return np.full(len(levels), np.nan)
        ranks = np.maximum(np.ceil(levels / 100 * samples * (1 - 1e-15)), 1)
        places = np.cumsum(self.counts, dtype=np.uint32).searchsorted(ranks)
        times = np.clip(self.start + (places + 0.5) * self.width, self.first, self.last)
        return np.where(places < _BINS, times, np.nan)
