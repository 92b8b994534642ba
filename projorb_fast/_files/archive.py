"""The format of our .npz archives, for the reader and the writers alike.

Every archive holds its `description`. A propagation of n objects at m times also holds:

    times (m,) in s, and states (n, m, 6) in km and km/s, in `frame`
    the fields of `Objects` and of `Outcome`, each (n,)
    if asked for, geodetic (n, m, 3) and stm (n, m, 6, 6)

A dispersion holds the public fields of `Dispersion`, and its inputs. Nothing is pickled.
"""

from dataclasses import astuple
from typing import Any

import numpy as np

from .._earth.body import Body
from .._earth.dates import parse_date
from .._model.setup import Setup

FORMAT_VERSION = 1
PROPAGATION, DISPERSION = "propagation", "dispersion"


def description(kind: str, setup: Setup, frame: str) -> dict[str, Any]:
    """What every archive says of its run."""
    return {
        "format_version": FORMAT_VERSION,
        "kind": kind,
        "epoch": setup.epoch.text() if setup.epoch else "",
        "frame": frame.upper() if setup.epoch else "",
        "body": astuple(setup.body),
        "forces": np.array(setup.forces, dtype=str),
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
        forces=tuple(map(str, members["forces"])),
        formulation=str(members["formulation"]),
        method=str(members["method"]),
        tol=float(members["tol"]),
        step=float(members["step"]) or None,
        min_radius=float(members["min_radius"]),
    )


def check_propagation(members: Any) -> None:
    """Raises unless this release can read the archive as a propagation."""
    if (version := members["format_version"]) != FORMAT_VERSION:
        raise ValueError(f"its format_version is {version}, and this release reads {FORMAT_VERSION}; upgrade")
    if members["kind"] != PROPAGATION:
        raise ValueError(f"it holds a {members['kind']}, not a propagation; open it with numpy.load")
