"""Speed against other software."""

import os
import subprocess
import sys
from functools import partial

import numpy as np
from matplotlib.figure import Figure

import projorb_fast as po
import rivals
from contest import OUR_TOLERANCES, CatalogContest, Contest
from report import LIMITS, print_race, row
from timing import best_times
from workloads import DAY, RACED, WEEK, catalog_file, orbits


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


def forces(_):
    """The low workload for a day at 1 m under a gravity field, the Sun and the Moon; 128 orbits."""
    for degree in (8, 20):
        ours = {"epoch": "2025-06-15", "forces": [po.Gravity(degree), po.Sun(), po.Moon()]}
        sizes = rivals.BATCH_SIZES[: 2 if degree < 20 else 1]  # the wider batch would compile for many minutes more
        theirs = {"system": rivals.earth_system(degree, ours["epoch"])}
        print_race(
            f"{degree}×{degree}", "1 m", *Contest(orbits("low", 128), np.array([DAY]), ours, theirs).race(1, sizes)
        )


def dispersion(_):
    """A cloud about one low orbit at 25 times over a day, against bare propagation and against heyoka at 1 m."""
    start, sigmas, times = orbits("low", 1)[0], np.repeat([0.1, 1e-4], 3), np.linspace(0, DAY, 25)
    contest = Contest(start + sigmas * np.random.default_rng(0).standard_normal((2048, 6)), times)
    tol, count = contest.our_entry(1).tol, 200_000
    cloud, out = np.resize(contest.states, (count // 50, 6)), np.zeros((count // 50, 25, 6))
    runs = {size: contest.heyoka(contest.heyoka_entry(1).tol, size).run for size in rivals.BATCH_SIZES}
    # About as long as ours, since the best of brief runs would profit more from a machine whose speed drifts.
    theirs = {size: lambda run=run: [run() for _ in range(30)] for size, run in runs.items()}
    ours = {
        "disperse": lambda: po.disperse(start, sigmas, times, samples=count, tol=tol, threads=1),
        "bare": lambda: [po.propagate(cloud, times, tol=tol, threads=1, out=out) for _ in range(50)],
    }
    best = best_times(ours | theirs, rounds=9)
    rate = 30 * len(contest.states) / min(best[size] for size in theirs)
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


PARTS = (race, sgp4, forces, dispersion, scipy, plot)
