"""Reading orbits from files. Each format is recognised by its content."""

import os
from pathlib import Path

from ..._model.catalog import Catalog
from ..._support.text import read_text
from ..._support.warning import warn
from . import json, kvn, sp3, tle, xml
from .ccsds import read_messages
from .foreign import refuse_foreign
from .maneuvers import as_forces
from .npz import is_archive, read_archive
from .records import Collector, Unreadable
from .sheet import find_header
from .table import omm_rows, read_set_cells, read_table

_HEAD = 1 << 16  # characters in which a format must show itself


def _read_any(text: str, collector: Collector) -> None:
    head = text[:_HEAD]
    refuse_foreign(head)
    # A web page may hold element sets; an orbit message that quotes one is still a message.
    if head.lstrip().startswith("<") and (xml.ROOT.search(head) or not tle.has_sets(head)):
        read_messages(xml.xml_messages(text), collector)
    elif sp3.START.match(head):
        sp3.read_sp3(text, collector)
    elif json.START.match(head):
        read_messages(json.json_messages(text), collector)
    elif kvn.VERSION.search(head):
        read_messages(kvn.kvn_messages(text), collector)
    elif (header := find_header(text)) and (header.of_omm or not tle.has_sets(head)):
        if header.of_omm:
            read_messages(omm_rows(text, header, collector), collector)
        else:
            read_table(text, header, collector)
    elif tle.IN_CELLS.search(head):
        read_set_cells(text, collector)
    elif tle.has_sets(text):
        tle.read_tle(text, collector)
    elif start := head.lstrip():
        raise Unreadable(
            head.count("\n", 0, len(head) - len(start)) + 1,
            f"{start.partition(chr(10))[0][:60]!r} is not part of a two-line element set or a CCSDS message, "
            "nor the header of a table, such as x_km,y_km,z_km,vx_km_s,vy_km_s,vz_km_s",
        )


def read_catalog(
    path: str | os.PathLike[str],
    *,
    accept_bad_checksums: bool = False,
    encoding: str | None = None,
    maneuvers: bool = False,
) -> Catalog:
    """Read the objects in a file, as GCRF states at their own epochs.

    It takes TLE, OMM, OPM, OEM, SP3, tables of states or elements, and our own .npz, compressed or not. An
    entry that cannot be used is listed in `skipped`, with one warning; nothing usable raises ValueError.

    Args:
        accept_bad_checksums: keep element sets whose checksum is wrong, with a warning.
        encoding: of a file that is neither UTF-8 nor marked, such as "cp1250".
        maneuvers: apply an OPM's manoeuvres in every run of this catalog, beside whatever forces it has.
    """
    if not isinstance(path, str | os.PathLike):
        raise TypeError(f"path must be the name of a file, not {type(path).__name__}")
    return _read(path, Collector(str(path), accept_bad_checksums, maneuvers=maneuvers), encoding)


def read_for_fit(
    path: str | os.PathLike[str],
    *,
    accept_bad_checksums: bool = False,
    encoding: str | None = None,
    maneuvers: bool = False,
) -> Catalog:
    """The same, but velocities may be NaN, and a stored run gives its states at every time."""
    return _read(path, Collector(str(path), accept_bad_checksums, True, maneuvers), encoding)


def _read(path: str | os.PathLike[str], collector: Collector, encoding: str | None) -> Catalog:
    stored = is_archive(Path(path))
    catalog = read_archive(Path(path), collector.positions_suffice) if stored else _read_text(path, collector, encoding)
    if collector.maneuvers and not catalog._burns:
        warn(f"{path} has no manoeuvres to apply")
    return catalog


def _read_text(path: str | os.PathLike[str], collector: Collector, encoding: str | None) -> Catalog:
    try:
        _read_any(read_text(Path(path), encoding), collector)
    except Unreadable as error:
        collector.skip(error.line, error)
    catalog = collector.catalog()
    if collector.maneuvers and any(burns := collector.burns()) and (origin := catalog._latest()):
        catalog._burns = tuple(force._with(_from_file=True) for force in as_forces(burns, origin))
        catalog._burns_origin = origin
    return catalog
