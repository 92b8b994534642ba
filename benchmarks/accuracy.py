"""The tables of docs/accuracy.md: python benchmarks/accuracy.py [ISS.oem]"""

import sys
from pathlib import Path

import numpy as np

import projorb_fast as po
from projorb_fast._earth.frames import to_gcrf
from workloads import ROOT, WEATHER

sys.path.append(str(ROOT / "tests"))

from cases import solve
from hard_orbits import EPOCH, flybys, past_the_moon, transfer_orbits
from support import CASES, miss

TOLS = (1e-8, 1e-10, 1e-13)


def reference_cases():
    worst = {}
    for name, case in CASES.items():
        if not name.startswith(("impact/", "stm/")):
            misses = [1e3 * miss(solve(case, tol=tol).states, case["states"]).max() for tol in (1e-10, 1e-13)]
            group = name.partition("/")[0]
            worst[group] = np.maximum(worst.get(group, 0), misses)
    for group, (default, tight) in worst.items():
        print(f"| {group} | {default:.2g} | {tight:.2g} |")


def hard_cases():
    def worst(states, span, forces, truth):
        misses = (
            miss(po.propagate(states, span, epoch=EPOCH, forces=forces, tol=tol).states[:, :3], truth) for tol in TOLS
        )
        return " | ".join(f"{1e3 * km.max():.2g}" for km in misses)

    for apogee in (2000, 35786, 150_000):
        for name, forces in {"70×70": [po.Gravity(70)], "J2 and drag": [po.J2(), po.Drag(0.02)]}.items():
            states = transfer_orbits(64, apogee)
            truth = po.propagate(
                states,
                3 * 86400,
                epoch=EPOCH,
                forces=forces,
                formulation="cowell",
                step=8.0 if name == "70×70" else 1.0,
            ).states
            print(f"| {name}, apogee {apogee:,} km | {worst(states, 3 * 86400, forces, truth[:, :3])} |")
    states = flybys(64)
    truth, impacts = map(np.array, zip(*(past_the_moon(state, 2 * 86400) for state in states), strict=True))
    print(f"| lunar flybys | {worst(states[np.isnan(impacts)], 2 * 86400, [po.Moon()], truth[np.isnan(impacts)])} |")


def iss(path):
    """NASA's prediction has a state every four minutes, in EME2000, and its drag data in comments."""
    lines = path.read_text().splitlines()
    rows = {
        words[0]: np.array(words[1:], float)
        for words in map(str.split, lines)
        if len(words) == 7 and words[0][:2] == "20"
    }
    notes = dict(line.split()[1].split("=") for line in lines if line.startswith(("COMMENT MASS=", "COMMENT DRAG_")))
    ratio, epoch = float(notes["DRAG_COEFF"]) * float(notes["DRAG_AREA"]) / float(notes["MASS"]), min(rows)
    seconds = (np.array(list(rows), "datetime64[ms]") - np.datetime64(epoch)) / np.timedelta64(1, "s")
    nearest = [np.abs(seconds - days * 86400).argmin() for days in (1, 3)]
    expected = np.array(list(rows.values()))[nearest]
    start, gravity = to_gcrf("eme2000", None, rows[epoch]), [po.Gravity(70), po.Sun(), po.Moon()]
    for name, forces in {
        "J2": [po.J2()],
        "70×70, Sun and Moon": gravity,
        "the same with standard drag": [*gravity, po.Drag(ratio)],
        "the same with drag in Msis(150, 15)": [*gravity, po.Drag(ratio, po.Msis(150, 15))],
        "the same with drag in Thermosphere, weather as observed": [*gravity, po.Drag(ratio, po.Thermosphere(WEATHER))],
    }.items():
        ours = po.propagate(start, seconds[nearest], epoch=epoch, forces=forces, tol=1e-12).states_in("EME2000")
        print(f"| {name} | " + " | ".join(f"{km:.1f}" for km in miss(ours, expected)) + " |")


if __name__ == "__main__":
    reference_cases()
    hard_cases()
    file = Path(sys.argv[1] if len(sys.argv) > 1 else ROOT.parent / "shared/data/oem/ISS.OEM_J2K_EPH_20230329.txt")
    if file.exists():
        iss(file)
