"""Speed of one of our methods or options against another."""

import warnings
from functools import partial

import numpy as np

import projorb_fast as po
from contest import OUR_TOLERANCES, loosest
from projorb_fast._forces import msis
from report import print_race, row
from timing import best_times
from workloads import DAY, orbits


def short(_):
    """DOP853's time over the default's for spans of a few steps, on low orbits."""
    states = orbits("low", 20_000)
    for seconds in (60, 1500, 2500, 4000, 6000, 12000):
        best = best_times({m: partial(po.propagate, states, seconds, method=m, threads=1) for m in ("auto", "dop853")})
        print(f"{seconds} s: {best['dop853'] / best['auto']:.2f}")


def methods(_):
    """DOP853's time over the default's on low orbits for a day: both within 1 m, and both at the default tol."""
    sun_and_moon = [po.Sun(), po.Moon()]
    for name, count, model in (
        ("8×8, Sun and Moon", 2048, [po.Gravity(8), *sun_and_moon]),
        ("20×20, Sun and Moon", 1024, [po.Gravity(20), *sun_and_moon]),
        ("70×70", 256, [po.Gravity(70)]),
        (
            "8×8, Sun, Moon, drag, sunlight",
            1024,
            [po.Gravity(8), *sun_and_moon, po.Drag(0.02), po.RadiationPressure(0.02)],
        ),
    ):
        run = partial(po.propagate, orbits("low", count), DAY, epoch="2025-06-15", forces=model)
        truth = run(formulation="cowell", tol=1e-14).states

        def error(method, tol, run=run, truth=truth):
            return 1e3 * np.linalg.norm((run(method=method, tol=tol).states - truth)[:, :3], axis=1).max()

        entries = {method: loosest(OUR_TOLERANCES[16::2], partial(error, method), 1) for method in ("auto", "dop853")}
        runs = {
            (m, tol): partial(run, method=m, tol=tol, threads=1) for m, e in entries.items() for tol in (e.tol, 1e-10)
        }
        best = best_times(runs, rounds=2 if count < 1000 else 5)
        ours, theirs = (entry._replace(seconds=best[m, entry.tol] / count) for m, entry in entries.items())
        print_race(name, f"{best['dop853', 1e-10] / best['auto', 1e-10]:.1f} at the default tol", ours, theirs)


def no_worse(_):
    """The same ratio at the default tol, where whole revolutions gain little or nothing."""
    models = {
        "Sun, Moon, drag": [po.J2(), po.Sun(), po.Moon(), po.Drag(0.02)],
        "8×8 and all": [po.Gravity(8), po.Sun(), po.Moon(), po.Drag(0.02), po.RadiationPressure(0.02)],
        "70×70": [po.Gravity(70)],
    }
    row("Orbits", *models)
    for family, days in (("decaying", 1), ("paper", 1), ("transfer", 2), ("molniya", 2), ("geostationary", 7)):
        cells = []
        for name, model in models.items():
            states = orbits(family, 96 if name == "70×70" else 512)
            run = partial(po.propagate, states, days * DAY, epoch="2025-03-15", forces=model, threads=1)
            with warnings.catch_warnings(action="ignore"):
                best = best_times({m: partial(run, method=m) for m in ("auto", "dop853")}, rounds=3)
            cells.append(f"{best['dop853'] / best['auto']:.2f}")
        row(family, *cells)


def stm(_):
    states = orbits("low", 1024)
    for forces in ([po.J2()], [po.Gravity(8), po.Sun(), po.Moon(), po.Drag(0.01), po.RadiationPressure(0.01)]):
        options = {"epoch": "2025-06-15", "forces": forces, "threads": 1}
        best = best_times({stm: partial(po.propagate, states, DAY, stm=stm, **options) for stm in (False, True)})
        print(f"stm=True under {len(forces)} forces: {best[True] / best[False]:.1f} plain propagations")


def weather(options):
    """The thermosphere with its set-up, and the tides, over the height-only table; in quiet weather and in a storm."""
    air, gravity = po.Thermosphere(options.weather), [po.Gravity(8), po.Sun(), po.Moon()]
    models = {"table": [po.Drag(0.02)], "Thermosphere": [po.Drag(0.02, air)], "tides": [po.Drag(0.02), po.Tides()]}

    def forget_the_fits():
        msis._fine.cache_clear(), msis._lower_air.cache_clear()

    for epoch in ("2021-03-01", "2024-05-10"):
        run = partial(po.propagate, orbits("low", 2048), DAY, epoch=epoch, threads=1)
        runs = {name: partial(run, forces=gravity + more) for name, more in models.items()}
        cold, warm = best_times(runs, before=forget_the_fits), best_times(runs)
        ratios = [f"{name} {cold[name] / cold['table']:.2f}" for name in ("Thermosphere", "tides")]
        print(f"{epoch}: {', '.join(ratios)}; Thermosphere once set up {warm['Thermosphere'] / warm['table']:.2f}")


PARTS = (short, methods, no_worse, stm, weather)
