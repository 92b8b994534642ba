"""Fits to element sets."""

import re
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import projorb_fast as po
from element_sets import element_set, read_sets, sgp4_states
from projorb_fast._fit import parts
from support import EXAMPLE, RADIUS, SAMPLES, miss, projorb

DAY = 86400.0
# The semi-major axis, e, the inclination and B*; and the km that SGP4's own missing terms may amount to.
ORBITS = [
    ((RADIUS + 420, 0.0005, 51.6, 3e-4), 1.0),
    ((RADIUS + 800, 0.0, 98.6, 0.0), 1.0),
    ((RADIUS + 700, 0.002, 0.0, 1e-4), 1.5),
    ((RADIUS + 1400, 0.01, 179.0, 1e-4), 1.0),
    ((26560, 0.01, 55, 0.0), 0.6),
    ((42164, 0.0002, 5, 0.0), 3.0),
    ((26560, 0.72, 63.4, 1e-4), 10.0),
    ((24400, 0.725, 7, 1e-3), 15.0),
]
SETS = [element_set(k, *orbit) for k, (orbit, _) in enumerate(ORBITS)]


def same(a, b):
    for name in ("ids", "epochs", "states", "rms", "cd_area_over_mass", "cr_area_over_mass"):
        np.testing.assert_array_equal(getattr(a, name), getattr(b, name))


def test_a_fitted_orbit_follows_its_set(tmp_path):
    fitted, times = po.fit(read_sets(tmp_path, SETS)), np.linspace(-DAY, 3 * DAY, 1000)
    misses = miss(po.propagate(fitted, times).states, [sgp4_states(record, times) for record in SETS])
    rms = np.sqrt(np.mean(misses**2, axis=1))
    np.testing.assert_array_less(rms, [limit for _, limit in ORBITS])
    np.testing.assert_allclose(fitted.rms, rms, rtol=0.1)
    assert fitted.covariances is None


@pytest.mark.parametrize("name", ["omm.csv", "omm.json", "omm.kvn", "omm.xml"])
def test_every_format_gives_the_same_fit(name):
    from_omm, from_tle = po.fit(SAMPLES / name), po.fit(SAMPLES / "sets.tle")
    assert miss(from_omm.states, from_tle.states[0]).max() < 1e-3


def test_failures_cost_only_themselves(tmp_path, monkeypatch):
    falling = element_set(20, RADIUS + 170, 0.001, 50, 2e-3, day=40.25)
    grazing = element_set(21, 24000, 1 - (RADIUS + 15) / 24000, 20, 1e-4, day=-0.5)
    alone, catalog = po.fit(read_sets(tmp_path, SETS), threads=1), read_sets(tmp_path, [falling, *SETS, grazing])
    monkeypatch.setattr(parts, "_MOST_SAMPLES", 700)
    with (
        pytest.warns(po.ProjorbWarning, match="2 of 10 objects keep.*: 2 came down") as caught,
        ThreadPoolExecutor(2) as pool,
    ):
        fitted = po.fit(catalog, executor=pool, progress=True)
    assert (len(caught), np.isnan(fitted.rms[[0, -1]]).all()) == (1, True)
    np.testing.assert_array_equal(fitted.states[[0, -1]], catalog.states[[0, -1]])
    same(fitted[1:-1], alone)
    same(po.fit(catalog[1:-1]), alone)
    same(po.fit(catalog[7]), alone[6])


def test_a_set_that_climbs_starts_right_and_says_how_far_it_is(tmp_path):
    catalog = read_sets(tmp_path, [element_set(0, RADIUS + 350, 0.0002, 53, -0.02)])
    with pytest.warns(po.ProjorbWarning, match=r"1 sets have a negative B\* too large"):
        fitted = po.fit(catalog)
    assert (miss(fitted.states, catalog.states) < 2, fitted.rms > 500, fitted.cd_area_over_mass < 1e-3) == (True,) * 3


def history(bstars, burn_day=np.inf):
    """Daily sets of an object that sinks as a B* of 3e-4 says, whatever theirs say. It may be raised by 2 km once."""
    truth, sets = element_set(0, RADIUS + 450, 0.001, 51.6, 3e-4), []
    start = truth.no_kozai
    truth.sgp4_tsince(0.0)
    first = truth.nm
    for day, bstar in enumerate(bstars):
        truth.sgp4_tsince(1440.0 * day)
        axis = np.cbrt(398600.8 / (start * truth.nm / first / 60) ** 2) + 2.0 * (day > burn_day)
        sets.append(element_set(0, axis, 0.001, 51.6, bstar, day, (truth.om, truth.mm, truth.Om)))
    return sets


@pytest.mark.parametrize("burn_day", [np.inf, 4.5, 8.5])
def test_a_history_mends_a_wrong_bstar_across_a_manoeuvre(tmp_path, burn_day):
    right, misled = (history([3e-4] * 9 + [last], burn_day) for last in (3e-4, 1e-4))
    expected = po.fit(read_sets(tmp_path, right[-1:]))
    fitted = po.fit(read_sets(tmp_path, misled[::-1]))
    assert (len(fitted), fitted.epochs[0]) == (1, expected.epochs[0])
    assert fitted.cd_area_over_mass == pytest.approx(expected.cd_area_over_mass, rel=0.3)
    assert miss(fitted.states, sgp4_states(right[-1], [0.0])) < 1.5


def test_a_planned_burn_is_not_fitted_away(tmp_path):
    catalog, forces = read_sets(tmp_path, SETS[:1]), [po.J2(), po.Drag()]
    burn = po.Impulse(3600, [0, 0.01, 0])
    plain, planned = po.fit(catalog, forces), po.fit(catalog, [*forces, burn])
    np.testing.assert_array_equal(
        po.propagate(planned, DAY).states, po.propagate(plain, DAY, forces=[*plain.forces, burn]).states
    )


def test_objects_that_withhold_their_ids_are_told_apart(tmp_path):
    text = (SAMPLES / "omm.kvn").read_text("utf-8")
    (tmp_path / "a").write_text(
        re.sub("NORAD_CAT_ID.*", "OBJECT_ID = UNKNOWN", re.sub("OBJECT_ID.*\n", "", text)), "utf-8"
    )
    assert po.fit(tmp_path / "a", [po.J2()]).names.tolist() == ["LOW 1", "Ñandú, second"]


def test_bad_calls():
    with pytest.raises(TypeError, match="source must be"):
        po.fit(np.zeros((3, 6)))
    with pytest.raises(ValueError, match="needs dates"):
        po.fit(po.Catalog([1], [""], None, [[7000, 0, 0, 0, 7.5, 0]]))
    assert len(po.fit(po.read_catalog(EXAMPLE)[:0])) == 0


def test_the_commands(tmp_path):
    read_sets(tmp_path, [*SETS[:2], element_set(9, RADIUS + 900, 0.001, 70, 1e-4, day=-30)])

    def run(*words):
        done = projorb(*words, cwd=tmp_path)
        assert (done.returncode, done.stderr) == (0, "")
        return done.stdout

    said = run("propagate", "sets.tle", "--span", "1d", "-o", "plain.npz")
    assert re.search("unfitted element sets drift by kilometres a day.*--fit.*30 days old", said)
    assert "fitted    3 of 3" in run("fit", "sets.tle", "-o", "fitted.npz")
    assert "unfitted" not in run("propagate", "fitted.npz", "--span", "1d", "-o", "a.npz")
    run("propagate", "sets.tle", "--fit", "--span", "1d", "-o", "b.npz")
    expected = po.propagate(fitted := po.fit(tmp_path / "sets.tle"), [0, DAY]).states
    same(po.read_catalog(tmp_path / "fitted.npz"), fitted)
    for name in ("a.npz", "b.npz"):
        np.testing.assert_array_equal(po.load_result(tmp_path / name).states, expected)
    cloud = (
        "--object",
        "1",
        "--span",
        "1h",
        "--sigmas",
        "1,1,1,0,0,0",
        "--samples",
        "100",
        "--forces",
        "j2",
        "-o",
        "c.npz",
    )
    assert "fitted    1 of 1" in run("disperse", "sets.tle", "--fit", *cloud)
    with np.load(tmp_path / "c.npz") as saved:
        np.testing.assert_array_equal(
            saved["start"], po.fit(po.read_catalog(tmp_path / "sets.tle")[0], [po.J2()]).states[0]
        )
    assert (
        "fitted already"
        in projorb("propagate", "fitted.npz", "--fit", "--span", "1d", "-o", "d.npz", cwd=tmp_path).stderr
    )


def test_sentinel_3a_beats_sgp4_against_its_precise_orbit(real_data):
    from sgp4.api import Satrec

    folder = real_data / "history/sentinel3a"
    fitted, last = (
        po.fit(folder / "history.3le"),
        Satrec.twoline2rv(*(folder / "history.3le").read_text().splitlines()[-2:]),
    )
    table = np.loadtxt(folder / "truth.csv", str, delimiter=",", skiprows=1)
    times, truth = (
        (table[:, 1].astype("M8[ns]") - fitted.epochs[0]) / np.timedelta64(1, "s"),
        table[:, 2:].astype(float),
    )
    for days in (1, 3):
        near = np.abs(times - days * DAY) < DAY / 4
        ours, theirs = po.propagate(fitted, times[near]).states[0], sgp4_states(last, times[near])
        assert miss(ours[:, :3], truth[near]).mean() < 0.6 * miss(theirs[:, :3], truth[near]).mean()
