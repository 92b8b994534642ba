"""The columns that the CSV and Parquet tables share."""

import numpy as np

from ..._earth.frames import geodetic
from ..._support.checks import Floats

STATE = ("x_km", "y_km", "z_km", "vx_km_s", "vy_km_s", "vz_km_s")
PLACE = ("latitude_deg", "longitude_deg", "height_km")


def places(states: Floats) -> Floats:
    """The PLACE columns (..., 3) of ITRF states (..., 6)."""
    return geodetic(states) * [180 / np.pi, 180 / np.pi, 1]
