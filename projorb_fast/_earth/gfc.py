"""Static gravity fields in the ICGEM format."""

import math
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._support.text import read_lines
from .._support.warning import warn


class Harmonics(NamedTuple):
    mu: float  # km³/s²
    radius: float  # km
    coefficients: NDArray[np.complex128]  # normalised C - iS by degree and order, without the central term
    tide_system: str = "tide_free"


def _number(text: str) -> float:
    """Fortran writes D for the exponent."""
    value = float(text.lower().replace("d", "e"))
    if not math.isfinite(value):
        raise ValueError(f"{text!r} is not finite")
    return value


def _normalisation(n: int, m: int) -> float:
    return math.exp(0.5 * (math.lgamma(n + m + 1) - math.lgamma(n - m + 1))) / math.sqrt((2 if m else 1) * (2 * n + 1))


def _constants(header: dict[str, str], degree: int) -> tuple[float, float, bool]:
    """μ, the radius, and whether the coefficients are normalised."""
    gravity = next((key for key in header if key.endswith("gravity_constant")), "earth_gravity_constant")
    if (product := header.get("product_type", "gravity_field")) != "gravity_field":
        raise ValueError(f"its product_type is {product[:40]!r}, not gravity_field")
    if missing := [key for key in (gravity, "radius", "max_degree") if key not in header]:
        raise ValueError(f"the header has no {missing[0]}")
    if int(header["max_degree"]) < degree:
        raise ValueError(f"the field ends at degree {header['max_degree']}, below the {degree} asked for")
    if (norm := header.get("norm", "fully_normalized")) not in ("fully_normalized", "unnormalized"):
        raise ValueError(f"norm is {norm!r}, not fully_normalized or unnormalized")
    return 1e-9 * _number(header[gravity]), 1e-3 * _number(header["radius"]), norm == "fully_normalized"


def read_gfc(path: Path, degree: int, order: int) -> Harmonics:
    """The field up to `degree` and `order`. It is read by the line, since such files run to hundreds of megabytes."""
    header: dict[str, str] = {}
    constants, coefficients = None, np.full((degree + 1, degree + 1), np.nan, complex)
    for number, line in enumerate(read_lines(path), start=1):
        key, *words = line.lower().split() or [""]
        try:
            if constants is None:
                if key.startswith("end_of_head"):
                    constants = _constants(header, degree)
                elif key.startswith("begin_of_head"):
                    header.clear()  # what came before is prose
                elif words:
                    header[key] = words[0]
            elif key in ("gfct", "trnd", "dot", "acos", "asin"):
                raise ValueError(f"{key} belongs to a field that changes in time; use a static one")
            elif key:
                if key != "gfc" or len(words) < 4 or not 0 <= (m := int(words[1])) <= (n := int(words[0])):
                    raise ValueError("expected gfc, the degree, the order, C and S")
                if len(words) == 4 and header.get("errors", "no") != "no":
                    raise ValueError("the line is cut short: the header promises errors after C and S")
                if n <= degree:
                    if not np.isnan(coefficients[n, m]):
                        raise ValueError(f"degree {n}, order {m} is given twice")
                    scale = 1.0 if constants[2] else _normalisation(n, m)
                    coefficients[n, m] = scale * complex(_number(words[2]), -_number(words[3]))
        except (ValueError, OverflowError) as error:
            raise ValueError(f"{path}, line {number}: {error}") from None
    if constants is None:
        raise ValueError(f"{path} is not an ICGEM file: it has no end_of_head line")
    for n, m in np.argwhere(np.tril(np.isnan(coefficients))):
        if n >= 2 and m <= order:
            raise ValueError(f"{path} has no coefficient of degree {n} and order {m}; is it cut short?")
    if key == "gfc" and not line[-1].isspace():
        warn(f"{path}, line {number}: the file has no last line end, so it may be cut in the middle of a number")
    coefficients[0, 0] = 0
    return Harmonics(
        *constants[:2], np.nan_to_num(coefficients), header.get("tide_system", "unknown").replace("-", "_")
    )
