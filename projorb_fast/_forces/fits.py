"""Polynomials of the date for the kernels, on segments fixed in absolute time.

A segment's coefficients depend on nothing but the segment, so neither do results on the batch.
"""

from collections.abc import Callable
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from projorb_kernels.forces.fitted import HEAD, LONGEST_PERIOD, REACH, REST, SEGMENT, Fitted

from .._earth.dates import DAY, Instant
from .._support.checks import Floats
from .base import Scene

Quantities = Callable[[Instant], list[Floats]]
"""From dates (segments, nodes) to arrays of that shape, smooth along the last axis."""

_BLOCK = 8  # segments that are fitted and cached together
_LONGEST_YEARS = 2000
_MARGIN = 1 + round(LONGEST_PERIOD / SEGMENT)  # segments beyond the span


@lru_cache(maxsize=4096)
def _block(quantities: Quantities, terms: int, block: int) -> Floats:
    nodes = -np.cos(np.pi * (np.arange(terms) + 0.5) / terms)
    centres = (block * _BLOCK + np.arange(_BLOCK)[:, None] + 0.5) * SEGMENT
    values = np.stack(quantities(Instant(centres, 0.0 * centres) + nodes * REACH), axis=1)
    return np.sum(values[:, :, None, :] * np.linalg.inv(np.vander(nodes, increasing=True)), axis=-1)


def fit_table(kernel: Fitted, quantities: Quantities, scene: Scene, rest: ArrayLike) -> Floats:
    """The table of a `Fitted` kernel, covering the scene's span."""
    assert scene.epoch is not None
    if max(map(abs, scene.span)) > _LONGEST_YEARS * 365.25 * DAY:
        raise ValueError(f"times reach over {_LONGEST_YEARS} years from the epoch, too far for forces that need a date")
    own, phase = divmod(float(scene.epoch.whole), SEGMENT)
    phase += float(scene.epoch.fraction)
    first, last = (
        int((own + (time + phase) // SEGMENT + margin) // _BLOCK)
        for time, margin in zip(scene.span, (-_MARGIN, _MARGIN), strict=True)
    )
    blocks = [_block(quantities, kernel.terms, block).ravel() for block in range(first, last + 1)]
    table = np.concatenate([[phase, first * _BLOCK - own, (last + 1) * _BLOCK - 1 - own, 0], *blocks, rest])
    table.view(np.int64)[REST] = HEAD + sum(map(len, blocks))
    return table
