"""The columns that all our tables share, in files and in memory."""

import numpy as np

from .. import classical
from .._earth.frames import geodetic
from .._mathematics.kepler import mean_from_true
from .._support.checks import Floats
from .._support.warning import held_warnings

STATE = ("x_km", "y_km", "z_km", "vx_km_s", "vy_km_s", "vz_km_s")
PLACE = ("latitude_deg", "longitude_deg", "height_km")
ELEMENTS = ("a_km", "e", "i_deg", "raan_deg", "argp_deg", "nu_deg", "mean_anomaly_deg")


def places(states: Floats) -> Floats:
    """The PLACE columns (..., 3) of ITRF states (..., 6)."""
    return geodetic(states) * [180 / np.pi, 180 / np.pi, 1]


def classical_elements(states: Floats, mu: float, mean_anomaly: bool = False) -> Floats:
    """Of states that a run made, whose units are not in doubt."""
    with held_warnings(), np.errstate(all="ignore"):
        return classical.from_cartesian(states, mu, mean_anomaly=mean_anomaly)


def element_columns(states: Floats, mu: float) -> Floats:
    """The ELEMENTS columns (..., 7) of inertial states (..., 6)."""
    own = classical_elements(states, mu)
    mean = mean_from_true(own[..., 1:2], own[..., 5:])
    return np.concatenate([own[..., :2], np.degrees(own[..., 2:]), np.degrees(mean)], axis=-1)
