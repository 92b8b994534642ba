"""Imports of the libraries that only some features need."""

from importlib import import_module
from typing import Any

_EXTRAS = {"matplotlib": "plot", "pymsis": "msis", "jplephem": "jpl", "pyarrow": "parquet", "distributed": "dask"}
_EXTRAS |= {"pandas": "pandas", "xarray": "xarray"}


def extra(module: str, purpose: str) -> Any:
    """The module, or an ImportError that gives the install command."""
    package = module.partition(".")[0]
    try:
        return import_module(module)
    except ModuleNotFoundError:
        command = f'pip install ".[{_EXTRAS[package]}]"'
        raise ImportError(
            f"{purpose} needs {package}; run `{command}` in the clone, or `pip install {package}`"
        ) from None
