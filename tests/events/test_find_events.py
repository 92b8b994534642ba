import csv
import json
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import numpy as np
import pyarrow.parquet as pq
import pytest
from astropy import units as u
from astropy.coordinates import GCRS, ITRS, AltAz, CartesianRepresentation, EarthLocation
from astropy.time import Time

import projorb_fast as po
import projorb_fast._events as events_module
from projorb_fast._run import searching
from support import EXAMPLE, LOW, MU, RADIUS, ROOT, exact_kepler, from_classical, mixed_batch, projorb

DAY, EPOCH = 86400, "2025-03-18T05:00"
OREKIT = json.loads((ROOT / "tests/reference/events.json").read_text())
DELFT = po.Station(0.91, 0.08, min_elevation=0.1)
EVERYTHING = [po.Apsis(), po.Node(), po.Altitude(700), po.Eclipse(), DELFT]


def asked(entry):
    if entry["kind"] == "station":
        latitude, longitude, mask = np.radians(
            [entry[f"{key}_deg"] for key in ("latitude", "longitude", "min_elevation")]
        )
        return po.Station(latitude, longitude, entry["height"], mask)
    return (
        po.Altitude(entry["height"])
        if "height" in entry
        else {"apsis": po.Apsis, "node": po.Node}.get(entry["kind"], po.Eclipse)()
    )


@pytest.mark.parametrize("case", OREKIT, ids=[case["name"] for case in OREKIT])
def test_against_orekit(case):
    options = {"epoch": case["epoch"], "forces": [po.Gravity(case["forces"]["degree"], case["forces"]["order"])]}
    found = po.find_events(case["state"], case["times"][0], map(asked, case["events"]), tol=1e-13, **options)
    for place, entry in enumerate(case["events"]):
        for kind, times in entry["times"].items():
            ours = f"{entry['kind']} {kind}" if "umbra" in entry["kind"] else kind.replace("gee", "apsis")
            own = found.time[(found.event == place) & (found.kind == ours)]
            np.testing.assert_allclose(
                own, times, rtol=0, atol=0.02 if case["name"] == "events/geo" else 1e-3, err_msg=f"{place} {ours}"
            )


@pytest.mark.parametrize("e", [1e-5, 0.3, 0.95])
@pytest.mark.parametrize("direction", [1, -1])
def test_keplers_apsides(e, direction):
    half = np.pi * np.sqrt((7000 / (1 - e)) ** 3 / MU)
    start = po.propagate(from_classical(7000 / (1 - e), e, 1, 2, 3, 0), 500, forces=()).states
    found = po.find_events(start, direction * 4.5 * half, po.Apsis(), forces=())
    counts = np.arange(1, 5) if direction > 0 else np.arange(-4, 1)
    np.testing.assert_allclose(found.time, counts * half - 500, rtol=0, atol=1e-4)
    assert found.kind.tolist() == ["apoapsis" if k % 2 else "periapsis" for k in counts]


def sampled(values, times):
    """By brute force: the orbit of each sign change, and the sample before it."""
    rows, places = np.nonzero(((values[:, 1:] > 0) != (values[:, :-1] > 0)) & np.isfinite(np.diff(values)))
    return rows, times[places]


@pytest.mark.parametrize("span", [DAY / 2, -DAY / 2])
@pytest.mark.parametrize("mask", [0, 1.1])
def test_passes_and_heights_against_every_second(span, mask):
    rng = np.random.default_rng(0)
    low = [
        from_classical(RADIUS + rng.uniform(170, 500), 0.002, *rng.uniform(0.8, 2.2, 1), *rng.uniform(0, 6.3, 3))
        for _ in range(60)
    ]
    states, times = np.r_[low, mixed_batch(20)], np.sort(np.linspace(0, span, 43201))
    found = po.find_events(states, span, [po.Station(0.91, 0.08, 0.5, mask), po.Altitude(400)], epoch=EPOCH)
    run, site = po.propagate(states, times, epoch=EPOCH), EarthLocation(0.08 * u.rad, 0.91 * u.rad, 0.5 * u.km)
    sight = run.states_in("ITRF")[..., :3] - [x.to_value(u.km) for x in site.geocentric]
    sine = (
        sight
        @ [np.cos(0.91) * np.cos(0.08), np.cos(0.91) * np.sin(0.08), np.sin(0.91)]
        / np.linalg.norm(sight, axis=-1)
    )
    rows, peaks = np.nonzero((np.diff(sine)[:, :-1] > 0) & (np.diff(sine)[:, 1:] <= 0) & (sine[:, 1:-1] > np.sin(mask)))
    for kinds, (orbits, before) in {
        ("rise", "set"): sampled(sine - np.sin(mask), times),
        ("up", "down"): sampled(run.geodetic()[..., 2] - 400, times),
        ("culmination",): (rows, times[peaks + 1] - 0.5),
    }.items():
        own = np.isin(found.kind, kinds)
        assert len(orbits) > 5
        np.testing.assert_array_equal(found.orbit[own], orbits)
        np.testing.assert_allclose(found.time[own], before + 0.5, rtol=0, atol=0.6)
    rows, ends = np.nonzero(sine[:, [0, -1]] > np.sin(mask))
    own = found.kind == "pass under way"
    assert (found.orbit[own].tolist(), found.time[own].tolist()) == (rows.tolist(), times[[0, -1]][ends].tolist())


def test_azimuth_and_elevation_against_astropy():
    found = po.find_events(from_classical(7000, 0, 1.2, 0, 0, 0), DAY, DELFT, epoch=EPOCH)
    when, site = Time(EPOCH) + found.time * u.s, EarthLocation(0.08 * u.rad, 0.91 * u.rad, 0 * u.km)
    fixed = GCRS(CartesianRepresentation(found.states[:, :3].T * u.km), obstime=when).transform_to(ITRS(obstime=when))
    seen = ITRS(fixed.cartesian - site.get_itrs(when).cartesian, obstime=when, location=site).transform_to(
        AltAz(obstime=when, location=site)
    )
    assert len(found) > 8
    np.testing.assert_allclose([found.azimuth, found.elevation], [seen.az.rad, seen.alt.rad], atol=1e-6)
    np.testing.assert_allclose(found.elevation[found.kind != "culmination"], 0.1, atol=1e-6)


@pytest.mark.parametrize("centre", [0.5, 30, 120, 180, 1000, 1999.5])
def test_a_crossing_of_20_ms_anywhere_between_samples(centre):
    found = po.find_events(LOW, 2000, po.Event(lambda t, states: 0.01 - np.abs(t - centre)))
    assert found.kind.tolist() == ["up", "down"]
    np.testing.assert_allclose(found.time, [centre - 0.01, centre + 0.01], rtol=0, atol=2e-5)


def test_a_fast_function_needs_its_own_spacing():
    found = po.find_events(LOW, 1000, po.Event(lambda t, states: np.cos(t)), every=1)
    np.testing.assert_allclose(found.time, np.arange(np.pi / 2, 1000, np.pi), rtol=0, atol=2e-5)


@pytest.mark.parametrize("options", [{}, {"formulation": "cowell"}, {"tol": 1e-5}], ids=str)
def test_a_round_equatorial_orbit_has_no_apsides_or_nodes(options):
    states = [from_classical(a, 0, i, 0, 0, 1) for a in (7000, 42164) for i in (0, np.pi)]
    assert not len(po.find_events(states, 5 * DAY, [po.Apsis(), po.Node()], forces=(), **options))


def test_a_burn_is_a_crossing_only_if_it_makes_one():
    climbing = from_classical(8000, 0.05, 1, 0, 0, 1)
    for dv, kinds in (([0, 0.01, 0.01], []), ([-0.6, 0, 0], ["apoapsis"])):
        found = po.find_events(climbing, 500, [po.Apsis(), po.Node()], forces=[po.Impulse(250, dv, "rtn")])
        assert found.kind.tolist() == kinds
    assert found.time == pytest.approx(250, abs=2e-5)


@pytest.mark.parametrize("direction", [1, -1])
def test_an_orbit_that_stops_gives_its_events_up_to_then(direction):
    a, e = 7000, 0.2

    def arrival(height):
        return (
            direction
            * ((anomaly := np.arccos(((RADIUS + height) / a - 1) / e)) + e * np.sin(anomaly))
            * np.sqrt(a**3 / MU)
        )

    states, level = [from_classical(a, e, 0, 0, 0, np.pi), np.full(6, np.nan), LOW], po.Altitude(1 + RADIUS - 6378.137)
    with pytest.warns(po.ProjorbWarning, match="2 of 3 orbits stopped early"):
        found = po.find_events(states, direction * DAY, [level, po.Node()], forces=())
    assert found.status.tolist() == [po.Status.IMPACT, po.Status.INVALID_STATE, 0]
    assert found.stop_time[0] == pytest.approx(arrival(0))
    assert found.time[found.orbit == 0] == pytest.approx([arrival(1)], abs=1e-4)
    assert np.sum(found.orbit == 2) > 25


def test_an_eclipse_that_is_under_way():
    found = po.find_events(from_classical(7000, 0, 0, 0, 0, np.pi), 5800, po.Eclipse(), epoch=EPOCH)
    under_way = {"penumbra under way", "umbra under way"}
    assert (set(found.kind[:2]), set(found.kind[-2:])) == (under_way, under_way)
    assert found.kind[2:-2].tolist() == ["umbra exit", "penumbra exit", "penumbra entry", "umbra entry"]
    assert found.time[[0, 1, -2, -1]].tolist() == [0, 0, 5800, 5800]


def test_parts_pieces_and_executors_change_nothing(monkeypatch):
    catalog = po.read_catalog(EXAMPLE)[::8]
    whole = po.find_events(catalog, DAY, EVERYTHING)
    assert po.find_events(catalog[3:4], DAY, EVERYTHING, epoch=whole.epoch).time == pytest.approx(
        whole.time[whole.orbit == 3], abs=2e-5
    )
    monkeypatch.setattr(events_module, "_PIECE", 250)
    monkeypatch.setattr(events_module, "_PART", 1)
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        for executor in (None, pool):
            cut = po.find_events(catalog, DAY, EVERYTHING, executor=executor)
            assert (cut.kind.tolist(), cut.orbit.tolist()) == (whole.kind.tolist(), whole.orbit.tolist())
            np.testing.assert_allclose(cut.time, whole.time, rtol=0, atol=2e-5)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: po.Station(52, 4), "latitude is in rad"),
        (lambda: po.Station(0.9, 0, 865), "height is in km"),
        (lambda: po.find_events(LOW, 100, po.Eclipse()), "Eclipse needs a date"),
        (lambda: po.find_events(LOW, 100, [po.Apsis]), "events must list"),
        (lambda: po.find_events(LOW, 0, po.Apsis()), "span must not be 0"),
        (lambda: po.find_events(LOW, 100, po.Apsis(), stm=True), "find_events.*stm"),
        (lambda: po.find_events(LOW, 100, po.Event(lambda t, x: x[0])), "a signed number for each"),
        (lambda: po.find_events(LOW, 100, po.Event(lambda t, x: t > 5)), "not bool"),
        (lambda: po.find_events(LOW, 100, po.Event(lambda t, x: t * np.nan)), "NaN"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises((ValueError, TypeError), match=message):
        call()


@pytest.mark.parametrize("states", [np.empty((0, 6)), LOW])
def test_no_events_are_written_and_drawn(states, tmp_path):
    found = po.find_events(states, 100, po.Altitude(9000))
    found.save(tmp_path / "none.csv"), found.save(tmp_path / "none.parquet")
    assert (tmp_path / "none.csv").read_text().count("\n") == 1
    assert pq.read_table(tmp_path / "none.parquet").num_rows == 0
    assert found.plot().axes[0].get_title() == "No events"


def test_the_command(tmp_path):
    catalog, words = (
        po.read_catalog(EXAMPLE),
        ("events", EXAMPLE, "--span", "3h", "--station", "-33,151,0.1,10", "--nodes"),
    )
    expected = po.find_events(catalog, 3 * 3600, [po.Station(*np.radians([-33, 151]), 0.1, np.radians(10)), po.Node()])
    for name in ("a.csv", "a.parquet"):
        run = projorb(*words, "-o", tmp_path / name, "--plot", tmp_path / "a.png")
        assert (run.returncode, run.stderr, f"found     {len(expected):,} events" in run.stdout) == (0, "", True)
    with open(tmp_path / "a.csv") as file:
        text = list(csv.DictReader(file))
    for rows in (text, pq.read_table(tmp_path / "a.parquet").to_pylist()):
        assert [float(row["time_s"]) for row in rows] == expected.time.tolist()
        assert [(int(row["id"]), row["name"]) for row in rows] == list(
            zip(catalog.ids[expected.orbit], catalog.names[expected.orbit], strict=True)
        )
        assert [float(row["elevation_deg"]) for row in rows if row["kind"] == "rise"][:3] == pytest.approx(
            [10] * 3, abs=1e-4
        )
        assert (Time(str(rows[5]["utc"])[:26].replace(" ", "T")) - Time(expected.epoch)).sec == pytest.approx(
            expected.time[5], abs=1e-5
        )
    assert (tmp_path / "a.png").stat().st_size > 10_000
    assert "say what to find" in projorb(*words[:4]).stderr


def test_a_hop_that_ends_on_both_sides_of_its_epoch():
    hop = po.Catalog([1], [""], ["2025-03-18T06:00"], [[6678.0, 0, 0, 0, 5, 5]])
    with pytest.warns(po.ProjorbWarning, match="IMPACT"):
        found = po.find_events(hop, 7200, po.Altitude(20), epoch=EPOCH)
    assert (found.kind.tolist(), found.time.mean()) == (["up", "down"], pytest.approx(3600, abs=0.2))


@pytest.mark.parametrize("state", [[7000, 0, 0, 0, 6, 5], [8000, 0, 0, 0, 5, -4.5]])
def test_a_zero_at_the_start_is_no_event(state):
    assert [len(po.find_events(state, span, [po.Apsis(), po.Node()])) for span in (1000, -1000)] == [0, 0]


def test_a_loose_tolerance_hides_no_apsides():
    assert len(po.find_events(from_classical(7000, 5e-4, 1, 0, 0, 0), DAY, po.Apsis(), forces=(), tol=1e-3)) == 29


@pytest.mark.parametrize("sign", [1, -1])
def test_a_function_that_touches_zero_on_a_sample_does_not_cross(sign):
    assert not len(po.find_events(LOW, 1000, po.Event(lambda t, states: sign * (t - 240) ** 2)))
    assert po.find_events(LOW, 1000, po.Event(lambda t, states: sign * (t - 240))).time.tolist() == [240]


def test_events_of_all_kinds_share_one_run_after_the_samples(monkeypatch):
    """With a wrong polynomial the answers would still be right, but would take many runs."""
    runs, solve = [], searching.solve
    monkeypatch.setattr(searching, "solve", lambda *given, **named: runs.append(1) or solve(*given, **named))
    found = po.find_events(from_classical(7200, 0.02, 1.2, 1, 2, 3), DAY, EVERYTHING, epoch=EPOCH)
    assert (len(found) > 14 * 6, len(runs) <= 2) == (True, True)


@pytest.mark.parametrize("every", [120, 900])
def test_states_are_the_integrators_own_however_rough_the_samples(every):
    state, options = from_classical(7200, 0.05, 1.2, 1, 2, 3), {"epoch": EPOCH, "forces": [po.Gravity(8)]}
    found = po.find_events(state, DAY, po.Node(), every=every, **options)
    run = po.propagate(state, found.time, **options)
    assert len(found) > 25
    np.testing.assert_allclose(found.states, run.states, rtol=0, atol=1e-8)
    np.testing.assert_allclose(run.states_in("itrf")[:, 2], 0, atol=1e-4)


@pytest.mark.parametrize("every", [None, 600])
@pytest.mark.parametrize("direction", [1, -1])
def test_an_orbit_that_stops_keeps_its_first_events(every, direction):
    falling, heights = [6678.137, 0, 0, -0.5 * direction, 7, 0], [po.Altitude(280), po.Altitude(200)]
    with pytest.warns(po.ProjorbWarning, match="IMPACT"):
        found = po.find_events(falling, direction * 3000, heights, every=every, forces=())
    reached = [np.linalg.norm(exact_kepler(falling, time)[:3]) - 6378.137 for time in found.time]
    assert sorted(reached) == pytest.approx([200, 280], abs=1e-5)


@pytest.mark.parametrize(("span", "burns"), [(240, []), (120, []), (3000, [po.Impulse(120, [0, 1e-9, 0])])])
def test_a_graze_of_metres_between_two_lone_samples(span, burns):
    start = exact_kepler([6800, 0, 0, 0, np.sqrt(MU / 6800 * 0.999), 0], -59.5)
    found = po.find_events(start, span, po.Altitude(6800 - 6378.137 - 0.003), forces=burns)
    half = np.sqrt(2 * 0.003 / (0.001 * MU / 6800**2))  # it falls from the apogee at a thousandth of gravity
    assert found.time == pytest.approx([59.5 - half, 59.5 + half], abs=0.01)


@pytest.mark.parametrize("sinking", [-0.01, -0.09])
def test_a_burn_at_the_start_that_makes_a_crossing(sinking):
    found = po.find_events([7000, 0, 0, sinking, 7.6, 0], 600, po.Apsis(), forces=[po.Impulse(0, [0.1, 0, 0])])
    assert (found.kind.tolist(), found.time) == (["periapsis"], pytest.approx([0], abs=2e-5))
