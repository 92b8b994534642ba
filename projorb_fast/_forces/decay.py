"""How fast drag shrinks an orbit, and the Cd A/m that makes it SGP4's rate.

B* belongs to SGP4's own density, which is far above any real one, so it says how fast an orbit decays and not how large
the object is.
"""

from collections.abc import Callable
from functools import partial

import numpy as np

from .._earth.body import EARTH
from .._earth.dates import DAY
from .._model.element_sets import ANOMALY, BSTAR, CD_AREA_OVER_MASS_PER_BSTAR, ECCENTRICITY, MEAN_MOTION, mean_elements
from .._support.checks import Floats
from .atmospheres import Atmosphere

_POINTS = 24
_LOWEST_PERIGEE, _HIGHEST_PERIGEE = 100.0, 2500.0  # km; outside them SGP4's decay means nothing
_ECCENTRIC, _MOST_GAIN = 0.1, 50.0
_PART = 4096


def around_orbit(eccentricities: Floats) -> tuple[Floats, Floats]:
    """Mean anomalies (n, points) that crowd about the perigee, and their weights in a mean over time."""
    e, even = eccentricities[:, None], np.linspace(-np.pi, np.pi, _POINTS, endpoint=False)
    crowding = np.minimum(3 * np.sqrt(e), 0.9)
    eccentric = even - crowding * np.sin(even)
    return eccentric - e * np.sin(eccentric), (1 - e * np.cos(eccentric)) * (1 - crowding * np.cos(even)) / _POINTS


def decay_rates(states: Floats, weights: Floats, density: Callable[[Floats, Floats], Floats]) -> Floats:
    """Of the semi-major axis in km/s, for 1 m²/kg, from states (n, points, 6) around each orbit. z is the pole.

    `density` takes positions and heights.
    """
    r, v = states[..., :3], states[..., 3:]
    distance, wind = np.linalg.norm(r, axis=-1), v - np.cross([0, 0, EARTH.rotation], r)
    height = distance - EARTH.radius * (1 - EARTH.flattening * (r[..., 2] / distance) ** 2)
    power = 500.0 * density(r, height) * np.linalg.norm(wind, axis=-1) * np.sum(wind * v, axis=-1)
    axis = 1 / np.sum(weights * (2 / distance - np.sum(v * v, axis=-1) / EARTH.mu), axis=1)
    return 2 * axis**2 / EARTH.mu * np.sum(weights * power, axis=1)


def _matched(sets: Floats, air: Atmosphere) -> Floats:
    elements, (anomalies, weights) = mean_elements(sets), around_orbit(sets[:, ECCENTRICITY])
    seconds = (anomalies - np.radians(sets[:, [ANOMALY]])) * (DAY / (2 * np.pi * sets[:, [MEAN_MOTION]]))
    dates = np.array([own.calendar_seconds for own in elements])
    states = np.empty((*seconds.shape, 6))
    for row, own in enumerate(elements):
        _, states[row, :, :3], states[row, :, 3:] = own._replace(bstar=0.0).teme_states(seconds[row])
    with np.errstate(all="ignore"):
        ratios = np.array([own.decay_per_bstar() for own in elements]) / decay_rates(
            states, weights, partial(air._densities, seconds=dates)
        )
    # The Sun and the Moon move an eccentric orbit's perigee, where an extreme value would then do harm.
    most = np.where(sets[:, ECCENTRICITY] > _ECCENTRIC, _MOST_GAIN * CD_AREA_OVER_MASS_PER_BSTAR, np.inf)
    return sets[:, BSTAR] * np.minimum(ratios, most)


def matched_to_sgp4(ratios: Floats, sets: Floats, air: Atmosphere) -> Floats:
    """A catalog's Cd A/m (n,), with those that came of B* replaced."""
    if not sets.size:
        return ratios
    axis = np.cbrt(EARTH.mu * (DAY / (2 * np.pi * sets[:, MEAN_MOTION])) ** 2)
    perigee = axis * (1 - sets[:, ECCENTRICITY]) - EARTH.radius
    low = (perigee > _LOWEST_PERIGEE) & (perigee < _HIGHEST_PERIGEE)
    rows, ratios = (
        np.flatnonzero(low & (ratios > 0) & (ratios == CD_AREA_OVER_MASS_PER_BSTAR * sets[:, BSTAR])),
        ratios.copy(),
    )
    for part in (rows[first : first + _PART] for first in range(0, len(rows), _PART)):
        matched = _matched(sets[part], air)
        ratios[part] = np.where(np.isfinite(matched) & (matched > 0), matched, ratios[part])
    return ratios
