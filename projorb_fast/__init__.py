"""Fast batch orbit propagation in projective orbit elements. Units are km, km/s, s and rad."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from . import classical as classical
    from . import coordinates as coordinates
    from . import dynamics as dynamics
    from . import elements as elements
    from . import mee as mee
    from ._body import EARTH as EARTH
    from ._body import Body as Body
    from ._catalog import Catalog as Catalog
    from ._compare import compare as compare
    from ._disperse import disperse as disperse
    from ._disperse.result import Dispersion as Dispersion
    from ._forces.atmospheres import DensityTable as DensityTable
    from ._forces.atmospheres import Exponential as Exponential
    from ._forces.atmospheres import Msis as Msis
    from ._forces.custom import Custom as Custom
    from ._forces.drag import Drag as Drag
    from ._forces.gravity import J2 as J2
    from ._forces.gravity import Gravity as Gravity
    from ._forces.gravity import Zonal as Zonal
    from ._forces.maneuvers import Impulse as Impulse
    from ._forces.maneuvers import Thrust as Thrust
    from ._forces.sun_and_moon import Moon as Moon
    from ._forces.sun_and_moon import RadiationPressure as RadiationPressure
    from ._forces.sun_and_moon import Sun as Sun
    from ._kepler import kepler as kepler
    from ._messages import ProjorbWarning as ProjorbWarning
    from ._propagate import propagate as propagate
    from ._read import read_catalog as read_catalog
    from ._read.npz import load_result as load_result
    from ._result import Result as Result
    from ._status import Status as Status

# Names load on first use, so that the command line can print its help without Numba.
_HOMES = {
    "elements": ".elements",
    "EARTH": "._body",
    "Body": "._body",
    "Catalog": "._catalog",
    "J2": "._forces.gravity",
    "ProjorbWarning": "._messages",
    "propagate": "._propagate",
    "read_catalog": "._read",
    "Result": "._result",
    "Status": "._status",
    "classical": ".classical",
    "coordinates": ".coordinates",
    "dynamics": ".dynamics",
    "mee": ".mee",
    "kepler": "._kepler",
    "compare": "._compare",
    "Zonal": "._forces.gravity",
    "Gravity": "._forces.gravity",
    "Sun": "._forces.sun_and_moon",
    "Moon": "._forces.sun_and_moon",
    "RadiationPressure": "._forces.sun_and_moon",
    "Drag": "._forces.drag",
    "Exponential": "._forces.atmospheres",
    "DensityTable": "._forces.atmospheres",
    "Msis": "._forces.atmospheres",
    "Thrust": "._forces.maneuvers",
    "Impulse": "._forces.maneuvers",
    "Custom": "._forces.custom",
    "disperse": "._disperse",
    "Dispersion": "._disperse.result",
    "load_result": "._read.npz",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    module = import_module(_HOMES[name], __name__)
    globals()[name] = module if _HOMES[name] == f".{name}" else getattr(module, name)
    return globals()[name]


def __dir__() -> list[str]:
    return __all__
