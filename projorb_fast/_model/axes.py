"""An orbit's own axes."""

import numpy as np

from .. import coordinates
from .._support.checks import Floats


def rtn_axes(states: Floats) -> Floats:
    """(..., 3, 3): the radial, transverse and normal axes as rows; NaN with no angular momentum."""
    with np.errstate(all="ignore"):
        return coordinates.lvlh(coordinates.from_cartesian(states))


def on_both_vectors(axes: Floats) -> Floats:
    """The (..., 6, 6) that turns position and velocity alike."""
    matrix = np.zeros((*axes.shape[:-2], 6, 6))
    matrix[..., :3, :3] = matrix[..., 3:, 3:] = axes
    return matrix
