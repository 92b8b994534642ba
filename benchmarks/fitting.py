"""Fitted orbits and SGP4 against the element sets that came later, and against precise orbits.

Usage: python benchmarks/fitting.py [FOLDER] [--earlier DAYS] [--weather FILE]

The folder holds history.3le and later.3le, and may hold truth.csv, a precise orbit to score by instead.
"""

import argparse
import warnings
from collections import defaultdict
from pathlib import Path
from tempfile import TemporaryDirectory

import erfa
import numpy as np
from sgp4.api import Satrec

import projorb_fast as po
from projorb_fast._earth import weather
from report import row
from workloads import DAY, ROOT

CLASSES = ["400–550 km", "550–800 km", "Low, above 800 km", "Medium", "Geostationary", "e > 0.1"]
LEADS = [(1, 0.5), (3, 0.75), (7, 1)]  # days, and how far from that a later set may be


def read_sets(*paths):
    """By object, in order of date: each set as SGP4's record with its three lines."""
    sets = defaultdict(list)
    for lines in (path.read_text().splitlines() for path in paths):
        for three in zip(lines[::3], lines[1::3], lines[2::3], strict=True):
            record = Satrec.twoline2rv(*three[1:])
            sets[record.satnum].append((record, three))
    return {number: sorted(own, key=lambda item: julian(item[0])) for number, own in sets.items()}


def julian(record):
    return record.jdsatepoch + record.jdsatepochF


def orbit_class(record):
    revolutions = record.no_kozai * 720 / np.pi
    if record.ecco > 0.1:
        return 5
    return (
        4 if revolutions <= 1.2 else 3 if revolutions < 11.25 else int(np.digitize(record.altp * 6378.135, [550, 800]))
    )


def sgp4(record, day, fraction):
    """In GCRF."""
    teme = erfa.rz(erfa.era00(day, fraction) - erfa.gmst82(day, fraction), erfa.c2i06a(day, fraction))
    return teme.T @ record.sgp4(day, fraction)[1]


def later_positions(sets):
    return [(r.jdsatepoch, r.jdsatepochF, sgp4(r, r.jdsatepoch, r.jdsatepochF)) for r, _ in sets]


def precise_positions(path, number):
    rows = [line.split(",") for line in path.read_text().splitlines()[1:] if line.startswith(f"{number},")]
    days = [(np.datetime64(cells[1]) - np.datetime64("2000-01-01")) / np.timedelta64(1, "D") for cells in rows]
    return [(2451544.5, day, np.array(cells[2:], float)) for day, cells in zip(days, rows, strict=True)]


def targets(last, positions):
    """For each lead, the seconds from the last set, the true position and SGP4's; NaN where there is none near."""
    found = np.full((len(LEADS), 7), np.nan)
    leads = np.array([day - last.jdsatepoch + fraction - last.jdsatepochF for day, fraction, _ in positions])
    for j, (lead, slack) in enumerate(LEADS):
        if len(leads) and abs(leads[k := np.argmin(abs(leads - lead))] - lead) <= slack:
            found[j] = leads[k] * DAY, *positions[k][2], *sgp4(last, *positions[k][:2])
    return found


def catalog_of(histories):
    with TemporaryDirectory() as folder:
        Path(folder, "sets").write_text("\n".join(line for own in histories for _, three in own for line in three))
        return po.read_catalog(Path(folder, "sets"))


def atmospheres(path, last_set):
    """By name: the weather as known on that day and as observed; or the file as it is, if it was made before.

    As known, the last flux lasts and ap is the usual one. The centred mean looks ahead, so a trailing one stands in.
    """
    table = weather.read_weather(path)
    days, today = table[:, weather.DAY_NUMBER], (last_set - np.datetime64("2000-01-01")).astype(int)
    observed = days[table[:, weather.PREDICTED] == 0][-1]
    if observed < today:
        return {f"weather as predicted on {weather.day_text(observed)}": po.Thermosphere(path)}
    past = table[days < today, weather.FLUX]
    table[days >= today - 40, weather.MEAN_FLUX] = past[-81:].mean()
    table[days >= today, weather.FLUX], table[days >= today, weather.DAILY_AP :] = past[-1], weather.USUAL_AP
    known = {"weather as known": po.Thermosphere._rebuilt(table, path)}
    return known | ({"weather as observed": po.Thermosphere(path)} if observed > today + LEADS[-1][0] else {})


def misses(histories, wanted, weather_file):
    """By way of predicting: km, (objects, leads). A lost orbit counts as a miss."""
    last = catalog_of([own[-1:] for own in histories])
    starts = (last.epochs - last.epochs.max()) / np.timedelta64(1, "s")
    times, full = starts[:, None] + np.nan_to_num(wanted[..., 0]), [po.Gravity(20), po.Sun(), po.Moon(), po.Drag()]
    positions = {
        "SGP4": wanted[..., 4:],
        "Unfitted, J2": po.propagate(last, times).states,
        "Unfitted, 20×20, Sun, Moon, drag": po.propagate(last, times, forces=full).states,
        "Fitted to the last set": po.propagate(po.fit(last), times).states,
        "Fitted to the history": po.propagate(po.fit(catalog_of(histories)), times).states,
    }
    if weather_file:
        day = np.sort(last.epochs)[len(last) // 2].astype("datetime64[D]")
        for name, air in atmospheres(weather_file, day).items():
            forces = [po.Gravity(8), po.Sun(), po.Moon(), po.Drag(atmosphere=air), po.RadiationPressure()]
            for source, sets in (("Last set", last), ("History", catalog_of(histories))):
                positions[f"{source}, {name}"] = po.propagate(po.fit(sets, forces), times).states
    truth = wanted[..., 1:4]
    return {way: np.linalg.norm(np.nan_to_num(r[..., :3], nan=1e6) - truth, axis=-1) for way, r in positions.items()}


def score(folder, earlier, weather_file):
    histories, later = read_sets(folder / "history.3le"), read_sets(folder / "later.3le")
    if earlier:
        end = np.median([julian(own[-1][0]) for own in histories.values()]) - earlier
        every = read_sets(folder / "history.3le", folder / "later.3le")
        histories = {n: old for n, own in every.items() if (old := [s for s in own if julian(s[0]) < end])}
        later = {n: every[n][len(own) :] for n, own in histories.items()}
    precise = folder / "truth.csv"
    known = [
        precise_positions(precise, n) if precise.exists() else later_positions(later.get(n, [])) for n in histories
    ]
    wanted = np.array(
        [targets(own[-1][0], positions) for own, positions in zip(histories.values(), known, strict=True)]
    )
    found, classes = (
        misses(histories.values(), wanted, weather_file),
        np.array([orbit_class(own[-1][0]) for own in histories.values()]),
    )

    def cells(values):
        return ", ".join(f"{value:.2g}" if value < 100 else f"{value:.0f}" for value in values)

    medians = {
        way: np.array([np.nanmedian(km[classes == k], axis=0) for k in np.unique(classes)]) for way, km in found.items()
    }
    row("Median miss in km after 1, 3 and 7 days", *found)
    row(*["---"] * (len(found) + 1))
    for place, k in enumerate(np.unique(classes)):
        row(CLASSES[k], *(cells(own[place]) for own in medians.values()))
    for name, table in (("classes' medians", medians), ("objects", found)):
        ratios = (np.exp(np.nanmean(np.log(own / table["SGP4"]), axis=0)) for own in table.values())
        row(f"Over SGP4: geometric mean of the {name}", *(", ".join(f"{r:.2f}" for r in own) for own in ratios))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", nargs="?", type=Path, default=ROOT.parent / "shared/data/history")
    parser.add_argument("--earlier", type=float, default=0, help="end the history this many days sooner")
    parser.add_argument("--weather", type=Path, help="a space-weather file: also fit in Thermosphere")
    options = parser.parse_args()
    warnings.simplefilter("ignore")
    score(options.folder, options.earlier, options.weather)
