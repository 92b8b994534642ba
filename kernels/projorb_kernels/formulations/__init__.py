"""One set of variables to integrate per file."""

from ..registry import Registry

FORMULATIONS = Registry(
    __name__,
    {
        "projective": "projective_elements:ProjectiveElements",
        "projective-time": "projective_time:ProjectiveTime",
        "projective-coordinates": "projective_coordinates:ProjectiveCoordinates",
        "mee": "mee:EquinoctialTime",
        "mee-longitude": "mee:EquinoctialLongitude",
        "cowell": "cowell:Cowell",
    },
)
