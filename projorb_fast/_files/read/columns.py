"""What a table's header says: which column is which, and in what unit."""

import math
import re
from collections import defaultdict
from typing import NamedTuple

from ..._earth.dates import TIME_SYSTEMS

CARTESIAN = ("x", "y", "z", "vx", "vy", "vz")
POSITION = CARTESIAN[:3]
CLASSICAL = ("a", "e", "i", "raan", "argp")
UTC_NAMES = ("UTCG", "GMT")
ANOMALIES = ("nu", "mean_anomaly")

_LENGTH = {"km": 1.0, "m": 1e-3}
_SPEED = {unit + per: scale for unit, scale in _LENGTH.items() for per in ("_s", "_sec", "s", "ps", "_per_s", "_s_1")}
del _SPEED["ms"]  # as likely a millisecond
_ANGLE = dict.fromkeys(("deg", "degree", "degrees"), math.pi / 180) | dict.fromkeys(("rad", "radian", "radians"), 1.0)
_RATIO = {"m2_kg": 1.0}
_NONE: dict[str, float] = {}
_FRAME_WORD = re.compile(r"[gi]cr[fs]|j2000|eme2000|teme|tod|itr[fs]\d*|eci|ece?f")
_USUAL_UNITS = ("km", "m", "km/s", "m/s", "deg", "rad", "m2/kg")

# Each quantity with its units and its other names.
_QUANTITIES = {
    **{axis: (_LENGTH, f"r{axis} r_{axis} pos_{axis} position_{axis}") for axis in "xyz"},
    **{f"v{axis}": (_SPEED, f"v_{axis} {axis}_dot {axis}dot vel_{axis} velocity_{axis}") for axis in "xyz"},
    "a": (_LENGTH, "sma semi_major_axis semimajor_axis"),
    "e": (_NONE, "ecc eccentricity"),
    "i": (_ANGLE, "inc incl inclination"),
    "raan": (_ANGLE, "node ra_of_asc_node"),
    "argp": (_ANGLE, "aop arg_perigee arg_of_pericenter argument_of_perigee argument_of_periapsis"),
    "nu": (_ANGLE, "ta true_anomaly ν"),
    "mean_anomaly": (_ANGLE, "m ma"),
    "cd_area_over_mass": (_RATIO, ""),
    "cr_area_over_mass": (_RATIO, ""),
    "id": (_NONE, "norad_cat_id norad_id object_id"),
    "name": (_NONE, "object_name satellite"),
    "epoch": (
        dict.fromkeys(map(str.lower, [*TIME_SYSTEMS, *UTC_NAMES]), 1.0),
        "utc date datetime date_time timestamp time utc_time utc_date",
    ),
    "time_system": (_NONE, "time_scale timescale"),
    "frame": (_NONE, "ref_frame reference_frame frame_name coordinate_system"),
    "center": (_NONE, "centre center_name central_body"),
}
_NAMES = {name: quantity for quantity, (_, others) in _QUANTITIES.items() for name in (quantity, *others.split())}


class Column(NamedTuple):
    place: int
    label: str
    unit: str  # "" if the header gives none
    scale: float  # to km, km/s and rad
    frame: str = ""  # if the label names one


def normalised(label: str) -> str:
    text = label.lower().replace("°", " deg ").replace("²", "2").replace("^2", "2").replace("⁻¹", " 1")
    return re.sub(r"[\W_]+", "_", text).strip("_")


def _recognised(label: str) -> tuple[str, str] | None:
    """The quantity that a label starts with, and the rest of the label."""
    words = normalised(label[:100]).split("_")
    if _FRAME_WORD.fullmatch(words[0]) and len(words) > 1 and words[1] in CARTESIAN:
        words[:2] = words[1::-1]
    for count in range(len(words), 0, -1):
        if quantity := _NAMES.get("_".join(words[:count])):
            return quantity, "_".join(words[count:]).removeprefix("in_")
    return None


def is_unit(text: str) -> bool:
    return normalised(text) in _LENGTH | _SPEED | _ANGLE


def is_bare(label: str) -> bool:
    return normalised(label) in _NAMES


def likeness(labels: list[str]) -> int:
    """How many of the six numbers of a state or of its elements the labels name."""
    found = {match[0] for match in map(_recognised, labels) if match}
    return max(len(found.intersection(names)) for names in (CARTESIAN, CLASSICAL + ANOMALIES))


def _needed(found: set[str]) -> tuple[str, ...]:
    cartesian = len(found.intersection(CARTESIAN)) >= min(6, len(found.intersection(CLASSICAL + ANOMALIES)))
    return (
        CARTESIAN if cartesian else (*CLASSICAL, "mean_anomaly" if found & {*ANOMALIES} == {"mean_anomaly"} else "nu")
    )


def read_header(labels: list[str], positions_suffice: bool) -> tuple[tuple[str, ...], dict[str, Column]]:
    """The six quantities of a state, or the three of a position, and the column of each quantity that is used."""
    candidates, strange = defaultdict(list), {}
    for index, label in enumerate(labels):
        if match := _recognised(label):
            (quantity, unit), units = match, _QUANTITIES[match[0]][0]
            frame = next(
                (word for word in unit.split("_") if _FRAME_WORD.fullmatch(word) and quantity in CARTESIAN), ""
            )
            unit = "_".join(word for word in unit.split("_") if word != frame).removeprefix("in_")
            if not unit or unit in units:
                candidates[quantity].append(Column(index, label, unit, units.get(unit, 1.0), frame))
            else:
                strange[quantity] = label
    six = _needed(found := {*candidates, *strange})
    if only_positions := found & {*CARTESIAN} == {*POSITION} and not found >= {*CLASSICAL}:
        six = POSITION if positions_suffice else CARTESIAN
    for quantity in (*six, "cd_area_over_mass", "cr_area_over_mass"):
        if quantity not in candidates and quantity in strange:
            options = " or ".join(unit for unit in _USUAL_UNITS if normalised(unit) in _QUANTITIES[quantity][0])
            raise ValueError(f"the unit of column {strange[quantity][:40]!r} is not {options or 'blank'}")
    if missing := [quantity for quantity in six if quantity not in candidates]:
        remedy = ", but `fit` takes positions alone" * only_positions
        raise ValueError(f"the header has no column for {', '.join(missing)}; a state needs {', '.join(six)}{remedy}")
    used = {q: given for q, given in candidates.items() if q in six or q not in CARTESIAN + CLASSICAL + ANOMALIES}
    if {"norad_cat_id", "object_id"} == {normalised(column.label) for column in used.get("id", [])}:
        used["id"] = [column for column in used["id"] if normalised(column.label) == "norad_cat_id"]
    for quantity, (first, *others) in used.items():
        if others:
            raise ValueError(
                f"columns {first.label[:40]!r} and {others[0].label[:40]!r} could both be the {quantity}; rename one"
            )
        if not first.unit and _QUANTITIES[quantity][0] is _ANGLE:
            raise ValueError(
                f"column {first.label!r} could be in degrees or radians; name it {quantity}_deg or {quantity}_rad"
            )
    return six, {quantity: given[0] for quantity, given in used.items()}
