"""A dispersion as an archive of all its fields, or as a table with one row per time."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from ..._model.archive import DISPERSION, TABLE_VERSION, description
from ..._model.columns import STATE
from ..._model.setup import Setup
from ..._model.statistics import Statistics
from ..._support.atomic import atomic_file
from .rows import number_rows

SUFFIXES = (".npz", ".csv")
_RTN = ("radial", "along", "cross")


def dispersion_columns(result: Statistics) -> Iterator[tuple[str, Any]]:
    yield "time_s", result.times
    for field in ("nominal", "mean", "mean_error"):
        yield from ((f"{field}_{name}", getattr(result, field)[..., k]) for k, name in enumerate(STATE))
    for k, axis in enumerate(_RTN):
        yield f"mean_{axis}_km", result.mean_rtn[..., k]
        yield f"sigma_{axis}_km", result.sigma_rtn[..., k]
        yield f"sigma_error_{axis}_km", result.sigma_rtn_error[..., k]
        yield f"linear_sigma_{axis}_km", np.sqrt(np.abs(result.linear_covariance_rtn[..., k, k]))
        yield from (
            (f"p{level:g}_{axis}_km", result.percentiles[..., j, k]) for j, level in enumerate(result.percentile_levels)
        )
    for i, j in zip(*np.tril_indices(6), strict=True):
        unit = ("km2", "km2_s", "km2_s2")[i // 3 + j // 3]
        yield f"cov_{STATE[i].split('_')[0]}_{STATE[j].split('_')[0]}_{unit}", result.covariance[..., i, j]
    yield from ((name, getattr(result, name)) for name in ("nonlinearity", "survivors", "impact_share"))
    yield from zip(("impact_share_low", "impact_share_high"), result.impact_interval.T, strict=True)


def write_dispersion(path: Path, result: Statistics, setup: Setup, inputs: dict[str, Any]) -> None:
    with atomic_file(path) as file:
        if path.suffix.lower() == ".csv":
            names, columns = zip(*dispersion_columns(result), strict=True)
            rows = [b"%s,%d" % (row, TABLE_VERSION) for row in number_rows(np.transpose(columns))]
            file.write(b"\n".join([",".join(names).encode() + b",format_version", *rows, b""]))
        else:
            fields = {name: value for name, value in vars(result).items() if value is not None and name[0] != "_"}
            np.savez(
                file, allow_pickle=False, **(fields | inputs | description(DISPERSION, setup, "gcrf", TABLE_VERSION))
            )
