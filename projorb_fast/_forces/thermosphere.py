"""The atmosphere by place and time."""

import os
from dataclasses import dataclass
from functools import lru_cache, partial
from itertools import pairwise
from pathlib import Path
from typing import Any

import erfa
import numpy as np

from projorb_kernels.forces import thermosphere
from projorb_kernels.forces.thermosphere import HEAD, SLOT

from .._earth import weather as indices
from .._earth.dates import DAY, Instant
from .._support.checks import Floats, finite, number
from .._support.extras import extra
from .._support.warning import warn
from .atmospheres import Atmosphere, Profile, check_indices, standard
from .base import Scene, Term
from .msis import Climate, slot_table

_WINDOW = 128 * DAY  # of one table, fixed in absolute time
_VERSIONS = (0, 2.0, 2.1)


@lru_cache(maxsize=4)
def _read(path: str, _stamp: tuple[int, int]) -> Floats:
    return indices.read_weather(Path(path))


def _day_numbers(dates: Instant) -> Floats:
    return (dates.datetime64() - np.datetime64("2000")) / np.timedelta64(1, "D")


@dataclass(frozen=True, eq=False)
class Thermosphere(Atmosphere):
    """NRLMSISE-00, by place, local time and three-hourly weather. Needs a date, and the msis extra.

    `weather` is one of CelesTrak's space-weather files (.csv or .txt), or steady indices `(f107, ap)`.
    `version=2.1` is NRLMSIS 2.1, whose licence restricts commercial use.
    """

    weather: Any
    version: float = 0
    _needs_date = True

    def __post_init__(self) -> None:
        if number(self.version, "version") not in _VERSIONS:
            raise ValueError(
                f"version must be 0 (NRLMSISE-00), 2.0 or 2.1, not {self.version!r}; "
                "steady indices are one pair, as in Thermosphere((150, 12))"
            )
        extra("pymsis", "Thermosphere")
        if isinstance(self.weather, str | os.PathLike):
            self.__dict__.update(weather=os.fspath(self.weather))
            if (table := vars(self).pop("_stored", None)) is None:
                status = os.stat(self.weather)
                table = _read(os.path.abspath(self.weather), (status.st_size, status.st_mtime_ns))
        elif (given := finite(self.weather, "weather")).shape == (2,):
            self.__dict__.update(weather=check_indices(*given))
            table = np.array([[0, 0, given[0], given[0], *[given[1]] * 9]])
        else:
            raise ValueError("weather must be the name of a space-weather file, or (f107, ap)")
        self.__dict__.update(version=float(self.version) or 0)
        self.__dict__.update(_climate=Climate.of(table, self.version, steady=isinstance(self.weather, tuple)))

    @property
    def _profile(self) -> Profile:
        return standard()._profile

    def _arrays(self) -> dict[str, Any]:
        """The file is stored whole, since it changes daily."""
        return {} if vars(self)["_climate"].steady else {"weather": vars(self)["_climate"].table}

    @classmethod
    def _rebuilt(cls, table: Floats, *arguments: Any, **named: Any) -> "Thermosphere":
        if table.ndim != 2 or table.shape[1] != indices.COLUMNS or not len(table):
            raise ValueError("its weather is damaged")
        atmosphere = object.__new__(cls)
        atmosphere.__dict__.update(_stored=table)
        cls.__init__(atmosphere, *arguments, **named)
        return atmosphere

    def _densities(self, positions: Floats, heights: Floats, seconds: Floats) -> Floats:
        # Around one revolution after another of the day that follows, so that no one hour's weather decides.
        when = (seconds[:, None] + DAY * (np.arange(heights.shape[1]) * 0.382 % 1)).ravel()
        longitude, latitude = erfa.c2s(np.nan_to_num(positions.reshape(-1, 3)))
        longitude = longitude - erfa.era00(*Instant(when, 0.0).julian(-32.0))
        place = np.degrees(longitude) % 360, np.degrees(latitude), np.nan_to_num(heights.ravel()).clip(0)
        return vars(self)["_climate"].densities(when, *place).reshape(heights.shape)

    def _model(self) -> str:
        return f"MSIS {self.version}"

    def _covers(self, dates: Instant) -> Any:
        days, wanted = vars(self)["_climate"].table[:, indices.DAY_NUMBER], _day_numbers(dates)
        return vars(self)["_climate"].steady | ((wanted >= days[0]) & (wanted <= days[-1] + 1))

    def _check(self, seconds: Floats) -> None:
        climate = vars(self)["_climate"]
        if climate.steady:
            return
        days = climate.table[:, indices.DAY_NUMBER]
        first, last = _day_numbers(Instant(np.array([seconds.min(), seconds.max()]), 0.0))
        if first < days[0] or last > days[-1] + 1:
            had, needed = (
                " to ".join(indices.day_text(day // 1) for day in ends) for ends in (days[[0, -1]], (first, last))
            )
            raise ValueError(f"{self.weather} covers {had}, but {needed} is needed; use another file, or (f107, ap)")
        if len(predicted := days[climate.table[:, indices.PREDICTED] > 0]) and last > predicted[0]:
            monthly = last > (end := indices.last_daily(climate.table)) + 1 > -np.inf
            coarse = (
                f", and after {indices.day_text(end)} only by month, with an ap of {indices.USUAL_AP:g}"
                if monthly
                else ""
            )
            warn(f"the weather in {self.weather} is a prediction from {indices.day_text(predicted[0])} on{coarse}")

    def _table(self, head: list[float], epoch: Instant, low: float, high: float) -> Floats:
        own, phase = divmod(float(epoch.whole), SLOT)
        first, last = (int((epoch.seconds() + time) // SLOT) for time in (low - SLOT / 2, high + SLOT / 2))
        places, fits = slot_table(vars(self)["_climate"], first, last)
        slots = [phase + float(epoch.fraction), first - own, last - own]
        return np.concatenate([head, slots, HEAD + len(places) + places * fits[0].size, fits.ravel(), np.zeros(8)])

    def _terms(self, scene: Scene, head: list[float], parameters: list[Any]) -> list[Term]:
        assert scene.epoch
        self._check(seconds := (scene.epoch + np.array(scene.span)).seconds())
        windows = np.arange(seconds[0] // _WINDOW - 1, seconds[1] // _WINDOW + 3) * _WINDOW
        edges, table = (Instant(windows, 0.0) - scene.epoch).tolist(), partial(self._table, head, scene.epoch)
        return [Term(thermosphere.Thermosphere(tilted=True), parameters, table, *window) for window in pairwise(edges)]
