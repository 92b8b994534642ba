"""The default method's errors over DOP853's at the same `tol`, against 80-bit Taylor: python benchmarks/tolerance.py"""

from dataclasses import replace

import numpy as np

import projorb_fast as po
import rivals
from workloads import J2, MU, RADIUS

COUNT = 300  # orbits in each class
CLASSES = {  # ranges of the perigee's height in km, and of the eccentricity
    "low, round": ((150, 1500), (0, 0.02)),
    "high, round": ((15000, 40000), (0, 0.02)),
    "e to 0.5": ((150, 5000), (0.02, 0.5)),
    "e to 0.97": ((150, 5000), (0.5, 0.97)),
}
TOLERANCES = [1e-4, 1e-6, 1e-8, 1e-10, 1e-12, 1e-13]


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
    """For each orbit, in position or velocity, as a fraction of it."""
    error = po.propagate(states, times, min_radius=0, **options).states - truth
    error, size = (np.linalg.norm(a.reshape(len(states), -1, 3), axis=-1) for a in (error, truth))
    return (error / size).max(axis=1)


def ratios(states, times, truth, tol, **options):
    ours, theirs = (worst_errors(states, times, truth, tol=tol, method=m, **options) for m in ("auto", "dop853"))
    return f"{np.percentile(ours, 99) / np.percentile(theirs, 99):.2f}, {ours.max() / theirs.max():.2f}"


def zonal():
    for j2 in (J2, 0.0147):
        for name, ranges in CLASSES.items():
            states, periods = draw(*ranges, COUNT)
            for revolutions in (1.5, -30):
                times = np.linspace(0, revolutions * np.median(periods), 41)[1:]
                truth = rivals.reference(states, np.zeros(COUNT), times, rivals.j2_system(j2))
                cells = (ratios(states, times, truth, tol, body=replace(po.EARTH, j2=j2)) for tol in TOLERANCES)
                print(f"| J2 = {j2:.4f} | {name} | {revolutions} | " + " | ".join(cells) + " |", flush=True)


if __name__ == "__main__":
    print("Ratios at the 99th percentile and at worst.")
    print("| Forces | Orbits | Revolutions | " + " | ".join(f"{tol:.0e}" for tol in TOLERANCES) + " |")
    zonal()
