"""Tides, relativity, sunlight and NRLMSISE-00, each against Orekit with and without it."""

import json

import numpy as np
import pytest

import projorb_fast as po
from support import ROOT, miss
from weather_files import as_csv, days_behind

CASES = {case["name"]: case for case in json.loads((ROOT / "tests/reference/orekit.json").read_text())}


def each(prefix):
    return pytest.mark.parametrize("name", [name for name in CASES if name.startswith(prefix)])


def orbit(name, *more, field=None, **options):
    case = CASES[name]
    forces = [field or po.Gravity(case["forces"]["degree"], case["forces"]["order"]), *more]
    return po.propagate(
        case["state"], case["times"], epoch=case["epoch"], forces=forces, **{"tol": 1e-13} | options
    ).states


def effect(name):
    return np.subtract(CASES[name]["states"], CASES[name]["without"]["states"])


@each(("tides", "relativity"))
def test_small_forces(name):
    force, limit = (po.Tides(), 1e-5) if name.startswith("tides") else (po.Relativity(), 5e-6)
    ours = orbit(name, force)
    assert miss(ours, CASES[name]["states"]).max() < 1e-4
    assert miss(ours - orbit(name), effect(name)).max() < limit


def test_the_offsets_of_the_pole():
    """Without them these are 3 cm off."""
    for name in ("tides/lageos", "tides/iss", "tides/polar"):
        assert miss(orbit(name), CASES[name]["without"]["states"]).max() < 5e-6


@each("sunlight")
def test_sunlight(name):
    light = po.RadiationPressure(CASES[name]["forces"]["cr_area_over_mass"])
    assert miss(orbit(name, light), CASES[name]["states"]).max() < 1e-4


def holds_with_drag(name, weather, **options):
    case = CASES[name]
    ours = orbit(name, po.Drag(case["forces"]["drag"]["cd_area_over_mass"], po.Thermosphere(weather)), **options)
    return (miss(ours, case["states"]) < 0.02 * miss(effect(name), 0)).all()


@each("drag")
@pytest.mark.parametrize("options", [{}, {"tol": 1e-10}, {"method": "dop853", "tol": 1e-10}], ids=str)
def test_drag(name, options, tmp_path):
    (tmp_path / "weather").write_text(as_csv(days_behind(CASES[name]["weather"])))
    assert holds_with_drag(name, tmp_path / "weather", **options)


@pytest.mark.parametrize("file", ["SW-All_2026-08-06.csv", "SW-Last5Years_2026-07-01.txt"])
def test_drag_from_the_published_files(real_data, file):
    assert all(holds_with_drag(name, real_data / "weather" / file) for name in CASES if name.startswith("drag"))


def test_tides_in_every_tide_system(tmp_path):
    """IERS 2010, section 6.2.2: a zero-tide C20 is the tide-free one plus A0 H0 k20, of equation 6.14."""

    def under(system, c20):
        head = f"earth_gravity_constant 3.986004415e14\nradius 6378136.3\nmax_degree 2\n{system}\nend_of_head\n"
        (tmp_path / "field").write_text(head + f"gfc 0 0 1 0\ngfc 2 0 {c20} 0\ngfc 2 1 0 0\ngfc 2 2 0 0\n")
        return orbit("tides/iss", po.Tides(), field=po.Gravity(2, file=tmp_path / "field"))

    free = under("tide_system tide_free", c20 := -4.84165e-4)
    assert miss(under("tide_system zero_tide", c20 + 4.4228e-8 * -0.31460 * 0.30190), free).max() < 1e-6
    assert miss(under("tide_system zero_tide", c20), free).max() > 1e-3
    with pytest.warns(po.ProjorbWarning, match="names no tide_system"):
        assert (under("", c20) == free).all()
    with pytest.raises(ValueError, match="mean_tide"):
        under("tide_system mean_tide", c20)
