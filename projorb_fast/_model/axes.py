"""An orbit's own axes."""

import numpy as np

from .. import coordinates
from .._support.checks import Floats


def rtn_axes(states: Floats) -> Floats:
    """(..., 3, 3): the radial, transverse and normal axes as rows; NaN with no angular momentum."""
    with np.errstate(all="ignore"):
        return coordinates.lvlh(coordinates.from_cartesian(states))


def angular_rate(states: Floats) -> Floats:
    """(...), in rad/s: how fast the radial axis turns."""
    r, v = states[..., :3], states[..., 3:]
    return np.linalg.norm(np.cross(r, v), axis=-1) / np.sum(r * r, axis=-1)


def on_both_vectors(axes: Floats) -> Floats:
    """The (..., 6, 6) that turns position and velocity alike."""
    matrix = np.zeros((*axes.shape[:-2], 6, 6))
    matrix[..., :3, :3] = matrix[..., 3:, 3:] = axes
    return matrix
