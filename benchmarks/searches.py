"""The searches for passes and for approaches, against what a user would do without them."""

import warnings
from functools import partial

import numpy as np
from scipy.spatial import KDTree
from skyfield.api import EarthSatellite, load, wgs84

import projorb_fast as po
from timing import best_times
from workloads import DAY, catalog_file, orbits


def passes(options):
    """One station's passes for 2,000 of the catalog's low objects over a day, against Skyfield's find_events."""
    lines = [line for line in catalog_file(options).read_text().splitlines() if line[:2] in ("1 ", "2 ")]
    sets, scale = list(zip(lines[::2], lines[1::2], strict=True)), load.timescale()
    low = [k for k, (_, second) in enumerate(sets) if float(second[52:63]) > 11][::6][:2000]
    catalog, theirs = po.read_catalog(catalog_file(options))[low], [EarthSatellite(*sets[k], ts=scale) for k in low]
    start, place = max((own.epoch for own in theirs), key=lambda date: date.tt), wgs84.latlon(52, 4.4)
    ours = partial(po.find_events, catalog, DAY, po.Station(*np.radians([52, 4.4]), min_elevation=np.radians(10)))
    counts = []

    def skyfield():
        counts.append(sum(len(own.find_events(place, start, start + 1, 10)[1]) for own in theirs))

    best = best_times({"one thread": partial(ours, threads=1), "all threads": ours, "Skyfield": skyfield}, rounds=4)
    print(f"{len(ours()):,} events against Skyfield's {counts[0]:,}")
    for name, seconds in best.items():
        print(f"{name}: {seconds:.2f} s, {best['Skyfield'] / seconds:.0f} times as fast as Skyfield")


def approaches(options):
    """The catalog for a day at 5 km, against a k-d tree on every 20th of our samples; and ten times the objects."""
    catalog, every = po.read_catalog(catalog_file(options)), 60.0
    states = po.propagate(catalog, np.arange(0, DAY, 20 * every)).states.swapaxes(0, 1)

    def tree(sift):
        # Its radius is what two low orbits can close in half an interval. Nothing is refined.
        for own in (own[np.isfinite(own[:, 0])] for own in states):
            first, second = KDTree(own[:, :3]).query_pairs(5 + 7.8 * every, output_type="ndarray").T
            if sift:
                r, v = np.split(own[second] - own[first], 2, axis=1)
                rr, rv, vv = (np.einsum("ij,ij->i", a, b) for a, b in ((r, r), (r, v), (v, v)))
                time = np.clip(-rv / (vv + 1e-30), -every / 2, every / 2)
                np.flatnonzero(rr + time * (2 * rv + time * vv) < 6**2)

    with warnings.catch_warnings(action="ignore"):
        ours = partial(po.screen, catalog, DAY, 5)
        trees = {"the tree alone": partial(tree, False), "with its pairs sifted on straight lines": partial(tree, True)}
        best = best_times({"all threads": ours, "one thread": partial(ours, threads=1)} | trees, rounds=3)
        print(f"{len(ours()):,} approaches")
        for name, seconds in best.items():
            print(f"{name}: {seconds * (20 if name in trees else 1):.1f} s")
        runs = {count: partial(po.screen, orbits("low", count), DAY / 24, 5) for count in (10_000, 100_000)}
        for count, seconds in best_times(runs, rounds=1).items():
            print(f"{count:,} low orbits for an hour: {seconds:.2f} s, {len(runs[count]()):,} approaches")


PARTS = (passes, approaches)
