"""A run's states as the tables of pandas and xarray."""

from typing import Any

import numpy as np

from .._earth.times import dates_of
from .._model.status import NAMES
from .._model.stream import Stored
from .._support.data_frame import data_frame
from .._support.extras import extra


def _numbers(run: Stored) -> dict[str, Any]:
    """Each (n, m)."""
    numbers = run.numbers(run.in_frame(run.all_times, run.states))
    return {name: numbers[..., k].copy() for k, name in enumerate(run.columns)}


def _about(run: Stored) -> dict[str, Any]:
    epoch, forces = run.setup.epoch, ", ".join(run.setup.forces["forces"])
    return {"epoch": epoch.text() if epoch else "", "frame": run.frame.upper() if epoch else "", "forces": forces}


def long_table(run: Stored) -> Any:
    shape, pandas = run.states.shape[:2], extra("pandas", "to_pandas")
    owner, ended = np.repeat(np.arange(shape[0]), shape[1]), np.isnan(run.states[..., 0]).ravel()
    table = data_frame(
        {
            "id": pandas.Series(run.objects.ids).array.take(owner),
            "name": pandas.Series(run.objects.names).array.take(owner),
            "time_s": np.broadcast_to(run.all_times, shape).ravel(),
            "utc": np.broadcast_to(dates_of(run.setup.epoch, run.all_times), shape).ravel(),
            **{name: column.ravel() for name, column in _numbers(run).items()},
            "frame": pandas.Categorical.from_codes(np.zeros(len(owner), np.int8), [_about(run)["frame"]]),
            "status": pandas.Categorical.from_codes(np.where(ended, run.outcome.status[owner], 0), NAMES),
            "stop_time_s": np.where(ended, run.outcome.stop_time[owner], np.nan),
        }
    )
    table.attrs = _about(run)
    return table


def dataset(run: Stored) -> Any:
    """Where each orbit has its own times, `time` only counts them, and `utc` and `time_s` have both axes."""
    both, dates = ("orbit", "time"), dates_of(run.setup.epoch, run.all_times)
    coordinates, seconds = {"orbit": run.objects.ids, "name": ("orbit", run.objects.names.copy())}, run.all_times.copy()
    if run.shares_times:
        coordinates |= {"time": dates if run.setup.epoch else seconds, "time_s": ("time", seconds)}
    else:
        coordinates |= {"utc": (both, dates), "time_s": (both, seconds)}
    variables = {name: (both, column) for name, column in _numbers(run).items()}
    fates = {"status": ("orbit", NAMES[run.outcome.status]), "stop_time_s": ("orbit", run.outcome.stop_time.copy())}
    return extra("xarray", "to_xarray").Dataset(variables | fates, coordinates, _about(run))
