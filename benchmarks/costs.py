"""What commands, files, compiling and large batches cost."""

import os
import subprocess
import sys
import tempfile
import timeit
import warnings
from functools import partial
from pathlib import Path

import numpy as np
from distributed import Client

import projorb_fast as po
from timing import best_times
from workloads import DAY, WEEK, catalog_file, orbits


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


def fit(options):
    """The catalog's fit, against one propagation over each set's window under the same forces."""
    catalog = po.read_catalog(catalog_file(options))
    starts = (catalog.epochs - catalog.epochs.max()) / np.timedelta64(1, "s")
    with warnings.catch_warnings(action="ignore"):
        fitted = po.fit(catalog)
        runs = {
            "fit": partial(po.fit, catalog),
            "plain": partial(po.propagate, fitted, starts[:, None] + [-DAY, 3 * DAY]),
        }
        best = best_times(runs, rounds=1)
    print(f"{len(catalog):,} objects: {best['fit']:.1f} s, or {best['fit'] / best['plain']:.1f} propagations")
    print(f"{np.isnan(fitted.rms).sum()} not fitted; {np.sum(fitted.rms > 10)} with an RMS over 10 km")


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


PARTS = (command, files, fit, cluster, compiling, scaling, latency)
