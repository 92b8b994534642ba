"""Every speed figure in docs/performance.md. Run on a quiet machine: python benchmarks/speed.py [PART ...]"""

import argparse
import os
import subprocess
import sys
import tempfile
import timeit
import warnings
from functools import partial
from pathlib import Path

import heyoka
import numba
import numpy as np
from distributed import Client
from matplotlib.figure import Figure

import projorb_fast as po
import rivals
from contest import OUR_TOLERANCES, CatalogContest, Contest, loosest
from projorb_kernels.runtime.caching import cpu
from timing import best_times
from workloads import DAY, RACED, orbits

ROOT = Path(__file__).resolve().parent.parent
WEEK = np.array([7 * DAY])


LIMITS = {"1 m": 1, "1 cm": 0.01, "1 mm": 0.001}


def catalog_file(options):
    return options.catalog if options.catalog.exists() else ROOT / "examples/catalog.tle"


def row(*cells):
    print("| " + " | ".join(cells) + " |", flush=True)


def race(options):
    """heyoka's time over ours, at equal error."""
    contests = {name: Contest(orbits(name), WEEK) for name in RACED}
    contests["low, 1 day every 60 s"] = Contest(orbits("low"), np.arange(0, DAY + 1, 60))
    if options.catalog.exists():
        contests["catalog, 1 day"] = CatalogContest(options.catalog)
    row("Workload", "Limit", "Ours: µs (tol, error in m)", "heyoka: µs (error in m)", "Ratio")
    row(*["---"] * 5)
    ratios = {limit: [] for limit in LIMITS}
    for name, contest in contests.items():
        for limit, metres in LIMITS.items():
            ratios[limit].append(print_race(name, limit, *contest.race(metres)))
    for limit, found in ratios.items():
        row("geometric mean of the first four", limit, "", "", f"{np.prod(found[:4]) ** 0.25:.1f}")


def print_race(name, limit, ours, theirs):
    ratio = theirs.seconds / ours.seconds
    cells = (
        f"{ours.seconds * 1e6:.3g} ({ours.tol:.0e}, {ours.metres:.1g})",
        f"{theirs.seconds * 1e6:.4g} ({theirs.metres:.1g})",
    )
    row(name, limit, *cells, f"{ratio:.1f}")
    return ratio


def sgp4(options):
    """A day of the catalog's low objects every 60 s at the default tol, against astroz's SGP4. Both allocate."""
    os.environ["ASTROZ_THREADS"] = "1"
    from astroz.api import WGS72, Satrec, SatrecArray

    lines = [line for line in catalog_file(options).read_text().splitlines() if line[:2] in ("1 ", "2 ")]
    catalog, sets = po.read_catalog(catalog_file(options)), list(zip(lines[::2], lines[1::2], strict=True))
    low = [k for k, (_, second) in enumerate(sets) if float(second[52:63]) > 11][::7]
    theirs, times = SatrecArray([Satrec.twoline2rv(*sets[k], WGS72) for k in low]), np.arange(0, DAY + 1, 60)
    date = np.full(
        len(times), (catalog.epochs.max() - np.datetime64("2000-01-01")) / np.timedelta64(1, "D") + 2451544.5
    )
    runs = {
        "ours": partial(po.propagate, catalog[low], times, threads=1),
        "astroz": partial(theirs.sgp4, date, times / DAY),
    }
    for name, seconds in best_times(runs).items():
        print(f"{name}: {seconds / len(low) / len(times) * 1e9:.1f} ns a state")


def command(options):
    """The main job, against the same without --every and against a plain write of as many bytes."""
    with tempfile.TemporaryDirectory() as name:
        out = Path(name, "day.npz")
        words = [sys.executable, "-m", "projorb_fast", "propagate", catalog_file(options), "--span", "1d", "-o", out]
        subprocess.run([*words, "--every", "60s"], check=True, capture_output=True)
        size, piece = out.stat().st_size, np.random.default_rng(0).bytes(1 << 24)

        def plain_write():
            with open(out, "wb") as file:
                file.writelines([piece] * round(size / len(piece)))
                os.fsync(file.fileno())

        runs = {
            "every 60 s": partial(subprocess.run, [*words, "--every", "60s"], check=True, capture_output=True),
            "without --every": partial(subprocess.run, words, check=True, capture_output=True),
            f"a plain write of {size / 1e6:,.0f} MB": plain_write,
        }
        for label, seconds in best_times(runs, before=partial(out.unlink, missing_ok=True)).items():
            print(f"{label}: {seconds:.2f} s")


def short(_):
    """DOP853's time over the default's for spans of a few steps, on low orbits."""
    states = orbits("low", 20_000)
    for seconds in (60, 1500, 2500, 4000, 6000, 12000):
        best = best_times({m: partial(po.propagate, states, seconds, method=m, threads=1) for m in ("auto", "dop853")})
        print(f"{seconds} s: {best['dop853'] / best['auto']:.2f}")


def forces(_):
    """The low workload for a day at 1 m under a gravity field, the Sun and the Moon; 128 orbits."""
    for degree in (8, 20):
        ours = {"epoch": "2025-06-15", "forces": [po.Gravity(degree), po.Sun(), po.Moon()]}
        sizes = rivals.BATCH_SIZES[: 2 if degree < 20 else 1]  # the wider batch would compile for many minutes more
        theirs = {"system": rivals.earth_system(degree, ours["epoch"])}
        print_race(
            f"{degree}×{degree}", "1 m", *Contest(orbits("low", 128), np.array([DAY]), ours, theirs).race(1, sizes)
        )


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


def dispersion(_):
    """A cloud about one low orbit at 25 times over a day, against bare propagation and against heyoka at 1 m."""
    start, sigmas, times = orbits("low", 1)[0], np.repeat([0.1, 1e-4], 3), np.linspace(0, DAY, 25)
    contest = Contest(start + sigmas * np.random.default_rng(0).standard_normal((2048, 6)), times)
    tol, count = contest.our_entry(1).tol, 1_000_000
    cloud, out = np.resize(contest.states, (count // 50, 6)), np.zeros((count // 50, 25, 6))
    theirs = {size: contest.heyoka(contest.heyoka_entry(1).tol, size).run for size in rivals.BATCH_SIZES}
    ours = {
        "disperse": lambda: po.disperse(start, sigmas, times, samples=count, tol=tol, threads=1),
        "bare": lambda: [po.propagate(cloud, times, tol=tol, threads=1, out=out) for _ in range(50)],
    }
    best = best_times(ours | theirs, rounds=2)
    rate = len(contest.states) / min(best[size] for size in theirs)
    print(
        f"disperse: {count / best['disperse']:,.0f} samples a second, {best['disperse'] / best['bare']:.2f} times bare"
    )
    print(f"heyoka, with no statistics: {rate:,.0f} samples a second")
    for samples in (10**6, 10**7):
        arguments = f"{start.tolist()}, {sigmas.tolist()}, range(0, 2500, 100), samples={samples}"
        code = f"import projorb_fast as po; po.disperse({arguments})"
        code += "; print(*(line for line in open('/proc/self/status') if 'VmHWM' in line), end='')"
        print(f"peak memory for {samples:,} samples at 25 times: ", end="", flush=True)
        subprocess.run([sys.executable, "-c", code], check=True)


def stm(_):
    states = orbits("low", 1024)
    for forces in ([po.J2()], [po.Gravity(8), po.Sun(), po.Moon(), po.Drag(0.01), po.RadiationPressure(0.01)]):
        options = {"epoch": "2025-06-15", "forces": forces, "threads": 1}
        best = best_times({stm: partial(po.propagate, states, DAY, stm=stm, **options) for stm in (False, True)})
        print(f"stm=True under {len(forces)} forces: {best[True] / best[False]:.1f} plain propagations")


def files(options):
    """Reading the catalog and ten copies of it; writing a million rows."""
    source = catalog_file(options)
    with tempfile.TemporaryDirectory() as name:
        folder, catalog = Path(name), po.read_catalog(source)
        (folder / "ten").write_text((source.read_text() + "\n") * 10)
        best = best_times({1: partial(po.read_catalog, source), 10: partial(po.read_catalog, folder / "ten")}, rounds=3)
        print(f"reading {len(catalog):,} objects: {best[1]:.2f} s; ten times as many: {best[10] / best[1]:.1f}×")
        for objects, count in ((200, 5000), (1, 1_000_000)):
            result = po.propagate(catalog[:objects], np.arange(count) * 10.0)
            runs = {
                kind: partial(result.save, folder / f"{objects}.{kind}") for kind in ("csv", "oem", "parquet", "npz")
            }
            rates = (f"{kind} {1 / seconds:.2f}" for kind, seconds in best_times(runs, rounds=3).items())
            print(f"writing {objects} objects, million rows a second: {', '.join(rates)}")


def cluster(_):
    """Two Dask workers of one thread against two local threads, on jobs of about 10 s."""
    start, states, times = orbits("low", 1)[0], orbits("low", 1_000_000), np.linspace(0, DAY, 25)
    jobs = {
        "disperse": partial(po.disperse, start, np.repeat([0.1, 1e-4], 3), times, samples=4_000_000),
        "propagate": partial(po.propagate, states, WEEK),
    }
    with Client(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0") as client:
        for name, job in jobs.items():
            best = best_times(
                {"local": partial(job, threads=2), "dask": partial(job, executor=client.get_executor())}, rounds=1
            )
            print(f"{name}: {best['local']:.1f} s on two threads, {best['dask']:.1f} s on Dask")


def compiling(_):
    """The first call of a process with an empty cache, imports included. It compiles revolutions and DOP853."""
    everything = "[Gravity(70), Sun(), Moon(), Drag(0.01), RadiationPressure(0.01), Thrust([0, 1e-8, 0], stop=60)]"
    for arguments in ("forces=[J2()]", f"forces={everything}", f"forces={everything}, stm=True"):
        code = "from projorb_fast import *; propagate([7000, 0, 0, 0, 6.5, 3.8], [60, 86400], epoch='2025-06-15', "
        code += f"{arguments})"
        with tempfile.TemporaryDirectory() as cache:
            run = partial(
                subprocess.run, [sys.executable, "-c", code], env=os.environ | {"NUMBA_CACHE_DIR": cache}, check=True
            )
            first, later = timeit.repeat(run, number=1, repeat=2)
        print(f"{arguments}: {first:.1f} s the first time, {later:.1f} s in a later process")


def scipy(_):
    """SciPy's DOP853 on the low workload at 1 m; eight orbits, since it is slow."""
    contest = Contest(orbits("low"), WEEK)
    few, truth = contest.states[:8], contest.truth[:8]
    for tol in 10.0 ** np.arange(-10, -13.6, -0.5):
        if np.linalg.norm((rivals.scipy_dop853(few, WEEK[0], tol) - truth)[..., :3], axis=-1).max() <= 1e-3:
            break
    runs = {"ours": contest.ours(contest.our_entry(1).tol), "scipy": lambda: rivals.scipy_dop853(few, WEEK[0], tol)}
    times = best_times(runs, rounds=3)
    ours, theirs = times["ours"] / len(contest.states), times["scipy"] / len(few)
    print(f"SciPy: {theirs * 1e3:.0f} ms an orbit at tol {tol:.0e}, {theirs / ours:,.0f} times ours")


def scaling(_):
    """Low orbits for six hours at the default tolerance."""
    states, out = orbits("low", 1_000_000), np.zeros((1_000_000, 6))

    def in_calls_of(size):
        # Every size does the same work, so that a short run cannot slip between the machine's slow spells.
        return lambda: [
            po.propagate(states[k : k + size], DAY / 4, threads=1, out=out[k : k + size])
            for k in range(0, len(out), size)
        ]

    for size, seconds in best_times({10**k: in_calls_of(10**k) for k in range(3, 7)}, rounds=2).items():
        print(f"{size:,} orbits a call: {seconds / len(out) * 1e6:.2f} µs an orbit")


def latency(_):
    state = orbits("low", 1)[0]
    seconds = min(timeit.repeat(lambda: po.propagate(state, 6000.0), number=200, repeat=15)) / 200
    print(f"one orbit, one revolution, warm: {seconds * 1e6:.0f} µs")


def plot(options):
    """Work against precision."""
    figure = Figure(figsize=(11, 3.2), layout="constrained")
    for axes, name in zip(figure.subplots(1, 4, sharey=True), RACED, strict=True):
        contest, runs, errors = Contest(orbits(name, 256), WEEK), {}, {}
        for tol in OUR_TOLERANCES[8::8]:
            runs["projorb_fast", tol, 0], errors["projorb_fast", tol] = contest.ours(tol), contest.our_error(tol)
        for tol in rivals.HEYOKA_TOLERANCES[3:]:
            errors["heyoka", tol] = contest.heyoka_error(tol)
            runs |= {("heyoka", tol, size): contest.heyoka(tol, size).run for size in rivals.BATCH_SIZES}
        times = best_times(runs, rounds=5)
        for side in ("projorb_fast", "heyoka"):
            keys = [key for key in errors if key[0] == side]
            best = [min(seconds for run, seconds in times.items() if run[:2] == key) for key in keys]
            axes.loglog([errors[key] for key in keys], np.array(best) / 256 * 1e6, "o-", label=side, markersize=4)
        axes.set(title=name, xlabel="worst error after 7 days (m)", xlim=(1e3, 1e-6))
        axes.grid(alpha=0.3)
    figure.axes[0].set_ylabel("µs an orbit")
    figure.axes[-1].legend()
    figure.savefig(options.figure, dpi=90)
    print(f"wrote {options.figure}")


PARTS = {
    part.__name__: part
    for part in (
        race,
        sgp4,
        command,
        short,
        methods,
        no_worse,
        forces,
        dispersion,
        stm,
        files,
        cluster,
        compiling,
        scipy,
        scaling,
        latency,
        plot,
    )
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"any of {', '.join(PARTS)}; all by default")
    parser.add_argument("--catalog", type=Path, default=ROOT.parent / "shared/data/tle/celestrak_active_2026-03.3le")
    parser.add_argument("--figure", type=Path, default=ROOT / "docs/figures/work_precision.png")
    options = parser.parse_args()
    if unknown := set(options.parts) - set(PARTS):
        parser.error(f"no such part: {', '.join(unknown)}")
    print(f"{cpu()[1]}, Numba {numba.__version__}, heyoka {heyoka.__version__}; times in µs an orbit")
    for name in options.parts or PARTS:
        PARTS[name](options)
