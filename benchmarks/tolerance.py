"""The errors of "auto" and "picard" over DOP853's at the same `tol`: python benchmarks/tolerance.py"""

import warnings
from dataclasses import replace

import numpy as np

import projorb_fast as po
import rivals
from workloads import J2, MU, RADIUS

METHODS = "auto", "picard", "dop853"
CLASSES = {  # ranges of the perigee's height in km, and of the eccentricity
    "low, round": ((150, 1500), (0, 0.02)),
    "high, round": ((15000, 40000), (0, 0.02)),
    "e to 0.5": ((150, 5000), (0.02, 0.5)),
    "e to 0.97": ((150, 5000), (0.5, 0.97)),
}
TOLERANCES = [1e-4, 1e-6, 1e-7, 1e-8, 1e-10, 1e-12]


def draw(heights, eccentricities, count, seed=0):
    """States and periods. Two in five are equatorial, polar, retrograde or critically inclined; some are circles."""
    rng = np.random.default_rng(seed)
    e = np.where(rng.random(count) < 0.1, eccentricities[0], rng.uniform(*eccentricities, count))
    special = rng.choice([0, np.pi / 2, np.pi, np.arccos(0.2**0.5)], count)
    inclination = np.where(rng.random(count) < 0.4, special, rng.uniform(0, np.pi, count))
    a = (RADIUS + rng.uniform(*heights, count)) / (1 - e)
    states = po.classical.to_cartesian(np.c_[a, e, inclination, rng.uniform(0, 2 * np.pi, (count, 3))])
    return states, 2 * np.pi * np.sqrt(a**3 / MU)


def worst_errors(states, times, truth, **options):
    """For each orbit, in position, as a fraction of the radius."""
    error = po.propagate(states, times, min_radius=0, **options).states - truth
    return (np.linalg.norm(error[..., :3], axis=-1) / np.linalg.norm(truth[..., :3], axis=-1)).max(axis=1)


def ratios(states, times, truth, **options):
    """For each tolerance, at the 99th percentile and at worst."""
    errors = [[worst_errors(states, times, truth, tol=tol, method=m, **options) for tol in TOLERANCES] for m in METHODS]
    *ours, theirs = np.percentile(errors, [99, 100], axis=-1).transpose(1, 2, 0)
    return np.max(ours, axis=0) / theirs


def cases(count, longest):
    for ranges in CLASSES.values():
        states, periods = draw(*ranges, count)
        for revolutions in (1.5, -longest):
            yield states, np.linspace(0, revolutions * np.median(periods), 41)[1:]


def zonal(j2):
    """Against heyoka's 80-bit Taylor integration."""
    for states, times in cases(300, 30):
        truth = rivals.reference(states, np.zeros(len(states)), times, rivals.j2_system(j2))
        yield ratios(states, times, truth, body=replace(po.EARTH, j2=j2))


def dated(forces):
    """Against Cowell's equations at 1e-15, which the tests hold to other software; less orbits that come down."""
    options = {"epoch": "2025-03-15", "forces": forces}
    for states, times in cases(96, 10):
        with warnings.catch_warnings(action="ignore"):
            truth = po.propagate(states, times, formulation="cowell", tol=1e-15, **options)
        yield ratios(states[truth.status == 0], times, truth.states[truth.status == 0], **options)


SUN_AND_MOON = [po.Sun(), po.Moon()]
SWEEPS = {
    "J2": zonal(J2),
    "J2 = 0.0147": zonal(0.0147),
    "J2, Sun and Moon": dated([po.J2(), *SUN_AND_MOON]),
    "J2 and drag": dated([po.J2(), po.Drag(0.005)]),
    "J2 and sunlight": dated([po.J2(), po.RadiationPressure(0.05)]),
    "J2 and thrust": dated([po.J2(), po.Thrust([1e-8, 1e-7, 2e-8])]),
    "20×20": dated([po.Gravity(20)]),
    "8×8, Sun, Moon, drag and sunlight": dated(
        [po.Gravity(8), *SUN_AND_MOON, po.Drag(0.005), po.RadiationPressure(0.02)]
    ),
}

if __name__ == "__main__":
    print("The largest ratio in any class of orbit, on a short and a long run: at the 99th percentile, and at worst.")
    print("| Forces | " + " | ".join(f"{tol:.0e}" for tol in TOLERANCES) + " |")
    for name, sweep in SWEEPS.items():
        print(
            f"| {name} | " + " | ".join(f"{a:.1f}, {b:.1f}" for a, b in np.max(list(sweep), axis=0)) + " |", flush=True
        )
