"""One set of variables to integrate per file."""

from .base import Arc
from .cowell import Cowell
from .mee import EquinoctialLongitude, EquinoctialTime
from .projective_coordinates import ProjectiveCoordinates
from .projective_elements import ProjectiveElements
from .projective_time import ProjectiveTime

FORMULATIONS: dict[str, type[Arc]] = {
    "projective": ProjectiveElements,
    "projective-time": ProjectiveTime,
    "projective-coordinates": ProjectiveCoordinates,
    "mee": EquinoctialTime,
    "mee-longitude": EquinoctialLongitude,
    "cowell": Cowell,
}
