"""Reading orbits from files."""

import os
from pathlib import Path

from .._catalog import Catalog
from .._messages import warn
from .records import Collector
from .text import read_text
from .tle import read_tle


def read_catalog(path: str | os.PathLike[str]) -> Catalog:
    """Read a file of two-line element sets, with or without names, as GCRF states at their own epochs.

    A set that cannot be used is listed in `skipped`, with one warning for the file. A file with
    nothing usable raises ValueError.
    """
    if not isinstance(path, str | os.PathLike):
        raise TypeError(f"path must be the name of a file, not {type(path).__name__}")
    collector = Collector(str(path))
    read_tle(read_text(Path(path)), collector)
    catalog = collector.catalog()
    if catalog.skipped:
        warn(f"skipped {len(catalog.skipped):,} entries, listed in Catalog.skipped; the first is {catalog.skipped[0]}")
    return catalog
