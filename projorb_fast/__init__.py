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
    from ._forces.gravity import J2 as J2
    from ._kepler import kepler as kepler
    from ._messages import ProjorbWarning as ProjorbWarning
    from ._propagate import propagate as propagate
    from ._read import read_catalog as read_catalog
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
