"""The format of our .npz archives, for the reader and the writers alike.

A propagation of n objects at m times holds its `description`, its `force_members`, and:

    times (m,) or (n, m) in s, and states (n, m, 6) in km and km/s, in `frame`
    the fields of `Objects` and of `Outcome`
    if asked for, geodetic (n, m, 3), classical (n, m, 6) and stm (n, m, 6, 6)

In format 1 the times are (m,), and there are no element_sets and no arrays of forces.

A catalog holds its `heading`, the fields of `Objects`, states (n, 6), and those that it has of: its `force_members`,
those of a file's manoeuvres, rms, covariances, mu, and its dates both as epochs (UTC) and as
tai_seconds (n, 2) since 2000, whole and fraction.

A dispersion holds its `description`, the public fields of `Dispersion`, and its inputs. Nothing is pickled.
"""

from dataclasses import astuple
from typing import Any

import numpy as np

from .._earth.body import Body
from .._earth.dates import parse_date
from .setup import Setup

FORMAT_VERSION, TABLE_VERSION = 2, 1
"""Of the archives that we read back; and of all other outputs, dispersions included."""
PROPAGATION, DISPERSION, CATALOG = "propagation", "dispersion", "catalog"
FORCES, BURNS = "forces", "maneuvers"


def heading(kind: str, version: int = FORMAT_VERSION) -> dict[str, Any]:
    return {"format_version": version, "kind": kind}


def force_members(forces: Any, key: str = FORCES) -> dict[str, Any]:
    """Each force as it would be written in Python, and the arrays that this text leaves out."""
    arrays = {f"{key}_{k}_{name}": array for k, force in enumerate(forces) for name, array in force._arrays().items()}
    return {key: np.array(list(map(repr, forces)), dtype=str)} | arrays


def stored_forces(members: Any, key: str = FORCES) -> dict[str, Any]:
    """The `force_members` with this key among an archive's, as if it had been the usual one."""
    return {FORCES + name.removeprefix(key): members[name] for name in members.keys() if name.startswith(key)}  # noqa: SIM118


def description(kind: str, setup: Setup, frame: str, version: int) -> dict[str, Any]:
    """What every output says of its run."""
    return heading(kind, version) | {
        "epoch": setup.epoch.text() if setup.epoch else "",
        "frame": frame.upper() if setup.epoch else "",
        "body": astuple(setup.body),
        "forces": setup.forces["forces"],
        "formulation": setup.formulation,
        "method": setup.method,
        "tol": setup.tol,
        "step": setup.step or 0.0,
        "min_radius": setup.min_radius,
    }


def described_setup(members: Any) -> Setup:
    """The inverse of `description`."""
    return Setup(
        epoch=parse_date(str(members["epoch"]), "epoch") if members["epoch"] else None,
        body=Body(*members["body"]),
        forces=stored_forces(members),
        formulation=str(members["formulation"]),
        method=str(members["method"]),
        tol=float(members["tol"]),
        step=float(members["step"]) or None,
        min_radius=float(members["min_radius"]),
    )


def check_kind(members: Any, kinds: tuple[str, ...]) -> None:
    """Raises unless this release can read the archive as one of these."""
    if (version := members["format_version"]) not in range(1, FORMAT_VERSION + 1):
        raise ValueError(f"its format_version is {version}, and this release reads 1 to {FORMAT_VERSION}; upgrade")
    if (kind := members["kind"]) not in kinds:
        opener = "read_catalog" if kind == CATALOG else "numpy.load"
        raise ValueError(f"it holds a {kind}, not a {kinds[0]}; open it with {opener}")
