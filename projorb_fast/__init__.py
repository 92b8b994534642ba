"""Fast batch orbit propagation in projective orbit elements. Units are km, km/s, s and rad."""

from importlib import import_module
from typing import Any

from ._support.exports import HOMES as _HOMES

__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    """Names load on first use, so that the command line can print its help without Numba."""
    if name == "__version__":
        return import_module("importlib.metadata").version(__name__)
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    module = import_module(f".{_HOMES[name] or name}", __name__)
    globals()[name] = getattr(module, name) if _HOMES[name] else module
    return globals()[name]


def __dir__() -> list[str]:
    return __all__
