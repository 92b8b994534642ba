"""Seeded sets of orbits that the benchmarks share."""

from pathlib import Path

import numpy as np
from scipy.spatial.transform import Rotation

import projorb_fast as po

MU, RADIUS, J2 = po.EARTH.mu, po.EARTH.radius, po.EARTH.j2
DAY = 86400.0

# name: ranges of (a in km, e, i in degrees)
FAMILIES = {
    "low": ((RADIUS + 450, RADIUS + 1200), (0, 0.01), (30, 100)),
    "paper": ((8585, 8605), (0.195, 0.205), (19, 21)),
    "molniya": ((26500, 26600), (0.72, 0.74), (63, 64)),
    "geostationary": ((42160, 42170), (0, 0.001), (0, 1)),
    "transfer": ((24400, 24500), (0.725, 0.73), (0, 28)),
    "decaying": ((RADIUS + 180, RADIUS + 260), (0, 0.002), (30, 100)),
}
ROOT = Path(__file__).resolve().parent.parent
WEATHER = ROOT.parent / "shared/data/weather/SW-All_2026-08-06.csv"
WEEK = np.array([7 * DAY])
RACED = list(FAMILIES)[:4]


def orbits(family, count=2048, seed=0):
    """States (count, 6) with random node, perigee and true anomaly."""
    rng = np.random.default_rng(seed)
    a, e, inclination = (rng.uniform(*limits, count) for limits in FAMILIES[family])
    node, perigee, anomaly = rng.uniform(0, 2 * np.pi, (3, count))
    turn = Rotation.from_euler("ZXZ", np.c_[node, np.radians(inclination), perigee])
    p, c, s, zero = a * (1 - e * e), np.cos(anomaly), np.sin(anomaly), np.zeros(count)
    position = turn.apply(np.c_[c, s, zero]) * (p / (1 + e * c))[:, None]
    return np.hstack([position, turn.apply(np.c_[-s, e + c, zero]) * np.sqrt(MU / p)[:, None]])


def catalog_file(options):
    return options.catalog if options.catalog.exists() else ROOT / "examples/catalog.tle"
