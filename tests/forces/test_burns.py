"""Burns along the velocity, on a falling mass, at each orbit's own time, and from an OPM."""

import numpy as np
import pytest
from oem import OrbitEphemerisMessage
from scipy.stats import norm

import projorb_fast as po
from support import LOW, exact_kepler, from_classical, j2_acceleration, miss, mixed_batch, sample_with, scipy_orbit

START = from_classical(12000, 0.4, 1, 2, 3, 4)


def axes(frame, state):
    r, v = state[:3], state[3:]
    first, normal = (own / np.linalg.norm(own) for own in (v if frame == "tnw" else r, np.cross(r, v)))
    return np.eye(3) if frame == "inertial" else np.array([first, np.cross(normal, first), normal])


def pushed(state, start, stop, push, frame, loss=0.0):
    def acceleration(t, r, v):
        return j2_acceleration(r) + push @ axes(frame, np.r_[r, v]) / (1 - loss * (t - start) / (stop - start))

    return scipy_orbit(state, [stop], acceleration, start)[0]


@pytest.mark.parametrize("dv", [[0.5, 0, 0], [0.1, 0.8, -0.7], [-0.4, -0.9, 0.3]])
def test_a_tnw_impulse_forward_and_back(dv):
    state = exact_kepler(START, 1000)
    end, options = exact_kepler(state + np.r_[0, 0, 0, dv @ axes("tnw", state)], 2000), {"min_radius": 0, "stm": True}
    there = po.propagate(START, 3000, forces=[po.Impulse(1000, dv, "tnw")], **options)
    back = po.propagate(end, -3000, forces=[po.Impulse(-2000, dv, "TNW")], **options)
    np.testing.assert_allclose([there.states, back.states], [end, START], rtol=0, atol=1e-7)
    np.testing.assert_allclose(back.stm @ there.stm, np.eye(6), atol=1e-6)


@pytest.mark.parametrize(
    ("e", "size", "tol"), [(0.001, 1e-7, 1e-10), (0.7, 1e-7, 1e-10), (0.4, 2e-5, 1e-12), (0.5, 1e-7, 1e-6)]
)
def test_tnw_thrust(e, size, tol):
    start, push = from_classical(7000 / (1 - e), e, 1, 2, 3, 4), size * np.array([1, -0.5, 0.3])
    end = pushed(start, 0, 90000, push, "tnw")
    for state, time, expected in ((start, 90000, end), (end, -90000, start)):
        ours = po.propagate(state, time, forces=[po.J2(), po.Thrust(push, "tnw")], tol=tol, method="picard")
        assert miss(ours.states, expected) < 1e6 * tol


def test_braking_along_a_straight_fall_and_to_a_standstill():
    with pytest.warns(po.ProjorbWarning, match="1 STEP_TOO_SMALL"):
        result = po.propagate(
            [[9000, 0, 0, -1, 0, 0], LOW], 300, forces=[po.Thrust([[-1e-3, 0, 0], [-0.1, 0, 0]], "tnw")]
        )
    assert miss(result.states[0], scipy_orbit([9000, 0, 0, -1, 0, 0], [300], lambda t, r, v: [1e-3, 0, 0])[0]) < 1e-6
    assert 70 < result.stop_time[1] < 82  # 7.5 km/s at 0.1 km/s²


@pytest.mark.parametrize("loss", [0.01, 0.9])
def test_a_rocket_forward_and_back(loss):
    push, state = np.array([2e-3, 5e-4, 0]), scipy_orbit(START, [500])[0]
    end = scipy_orbit(pushed(state, 500, 600, push, "tnw", loss), [4000], start=600)[0]
    for state, shift, time, expected in ((START, 0, 4000, end), (end, -4000, -4000, START)):
        forces = [po.J2(), po.Thrust(push, "tnw", 500 + shift, 600 + shift, loss)]
        assert miss(po.propagate(state, time, forces=forces, tol=1e-12).states, expected) < 1e-6


@pytest.mark.parametrize("air", [False, True])
def test_each_orbit_gets_the_bits_that_it_would_alone(air):
    """With the burns in every order, on each other, on outputs, before the start and never."""
    rng, count, scale = np.random.default_rng(0), 40, 300 if air else 1
    choices = scale * np.array([-5000, -700, 0, 0.5, 1000, 1000, 2500.25, 9000, 20000])
    first, second, start = rng.choice(choices, (3, count))
    first[:3], stop = np.inf, start + rng.choice([1000, 8000], count)
    states = (
        mixed_batch(count)[np.arange(count) % 4]
        if not air
        else np.tile(from_classical(7100, 0, 1, 0, 0, 0), (count, 1))
    )
    times, base = (
        scale * np.array([-6000, -700, 0, 1000, 9000, 12000]),
        [po.Drag(0.01, po.Thermosphere((150, 12)))] * air,
    )

    def run(rows):
        forces = [po.J2(), po.Impulse(second[rows], [0.02, 0, 0], "tnw"), po.Impulse(1000, [0, 0, 0.01]), *base]
        forces += [po.Impulse(first[rows], [0, 0.01, 0.02])] if np.any(first[rows] < np.inf) else []
        forces += [po.Thrust([0, 1e-6, 0], "rtn", start[rows], stop[rows])]
        return po.propagate(states[rows], times, forces=forces, epoch="2025-01-01", min_radius=0).states

    np.testing.assert_array_equal(
        run(slice(None))[: 12 if air else None], [run(row) for row in range(12 if air else count)]
    )


def test_own_times_against_kepler_and_a_bad_one():
    kick, times = np.array([0, 0, 0, 0.1, 0.2, 0.3]), [100, 2500, np.nan, np.inf]
    with pytest.warns(po.ProjorbWarning, match="1 INVALID_STATE"):
        result = po.propagate([START] * 4, 3000, forces=[po.Impulse(times, kick[3:], "inertial")])
    expected = [exact_kepler(exact_kepler(START, time) + kick, 3000 - time) for time in times[:2]]
    np.testing.assert_allclose(result.states, [*expected, [np.nan] * 6, exact_kepler(START, 3000)], rtol=0, atol=1e-7)
    with pytest.raises(ValueError, match="time has 4 entries, but there are 2 orbits"):
        po.propagate([START] * 2, 60, forces=[po.Impulse(times, kick[3:])])


def test_searches_and_an_oem_know_each_orbits_burn(tmp_path):
    climbing, times = [from_classical(8000, 0.05, 1, 0, 0, 1)] * 30, np.linspace(100.5, 400, 30)
    options = {"forces": [po.Impulse(times, [-0.6, 0, 0])], "epoch": "2025-01-01"}
    assert po.find_events(climbing, 500, po.Apsis(), **options).time == pytest.approx(times, abs=2e-5)
    # The second overtakes the first from below, and its burn turns it away.
    pair = [from_classical(7000, 0, 0, 0, 0, 0), from_classical(7000, 0, 0, 0, 0, -1e-3) + np.r_[0, 0, 0, 0, 0.01, 0]]
    close = po.screen(pair, 600, 10, forces=[po.Impulse([np.inf, 222.2], [0, -0.03, 0])])
    assert close.time == pytest.approx([222.2], abs=2e-5)
    po.propagate(climbing, np.arange(0, 501, 50), **options)[[0, -1]].save(tmp_path / "two.oem")
    files = [OrbitEphemerisMessage.open(path) for path in sorted((tmp_path / "two.oem").glob("*.oem"))]
    ends = [[own.metadata["STOP_TIME"].isot[14:21] for own in file.segments] for file in files]
    assert ends == [["01:40.5", "08:20.0"], ["06:40.0", "08:20.0"]]


@pytest.mark.parametrize("kind", ["impulse", "thrust"])
def test_a_dispersion_spreads_a_burns_time(kind):
    """With next to no gravity, a burn that is late by dt leaves the craft behind by dv dt."""
    burn = (
        po.Impulse(1000, [0, 0.1, 0], "inertial")
        if kind == "impulse"
        else po.Thrust([0, 1e-3, 0], "inertial", 950, 1050)
    )
    options = {"body": po.Body(1e-3, 1.0), "forces": [burn], "samples": 4000, f"{kind}_time_sigma": "20s"}
    cloud = po.disperse([1e5, 0, 0, 0, 1, 0], np.zeros(6), [500, 2000], **options)
    assert np.sqrt(cloud.covariance[:, 1, 1]) == pytest.approx([0, 2], rel=0.04, abs=1e-6)
    assert np.sqrt(cloud.linear_covariance[1, 1, 1]) == pytest.approx(2, rel=1e-4)
    with pytest.raises(ValueError, match="start from an earlier state"):
        po.disperse([1e5, 0, 0, 0, 1, 0], np.zeros(6), 2000, **options | {f"{kind}_time_sigma": 200})


def test_percentiles_of_the_time_of_impact():
    """With next to no gravity, from a Gaussian height at 1 km/s."""
    options = {"body": po.Body(1e-6, 1000), "forces": (), "percentiles": [2.5, 50, 80, 97.5], "samples": 20000}
    with pytest.warns(po.ProjorbWarning, match="ended early"):
        cloud = po.disperse([1500, 0, 0, -1, 0, 0], [30, 0, 0, 0, 0, 0], [-50, 0, 540], keep_samples=True, **options)
    assert cloud.impact_time_percentiles[:3] == pytest.approx(norm(500, 30).ppf([0.025, 0.5, 0.8]), abs=1.5)
    exact = np.percentile(cloud.states[:, 1, 0] - 1000, options["percentiles"][:3], method="inverted_cdf")
    assert cloud.impact_time_percentiles[:3] == pytest.approx(exact, abs=540 / 2**20)
    assert (np.isnan(cloud.impact_time_percentiles[3]), "97.5%  not by the last time" in str(cloud)) == (True, True)


def maneuver(clock, duration, frame, dv, mass=-1):
    words = f"2025-06-15T{clock}", f"{duration} [s]", mass, frame, *dv
    keys = "EPOCH_IGNITION", "DURATION", "DELTA_MASS", "REF_FRAME", "DV_1", "DV_2", "DV_3"
    return "".join(f"MAN_{key} = {word}\n" for key, word in zip(keys, words, strict=True))


def opm(tmp_path, *blocks):
    return sample_with(tmp_path, "opm.kvn", ("CZ_DOT_Z_DOT = 4e-08\n", "CZ_DOT_Z_DOT = 4e-08\n" + "".join(blocks)))


@pytest.mark.parametrize("frame", ["tnw", "rtn", "inertial"])
def test_an_opms_manoeuvres(frame, tmp_path):
    dv, name = np.array([0.2, 0.1, -0.05]), {"inertial": "GCRF"}.get(frame, frame.upper())
    text = opm(
        tmp_path, maneuver("03:30:00", 300, name, dv, -100), maneuver("03:10:00", 0, name, dv / 2, -50)
    ).read_text()
    (tmp_path / "three.opm").write_text(text + text.partition("MAN_")[0] + text.replace("03:30:00", "03:05:00", 1))
    catalog = po.read_catalog(tmp_path / "three.opm", maneuvers=True)
    state = exact_kepler(catalog.states[0], 600)
    state = exact_kepler(state + np.r_[0, 0, 0, dv / 2 @ axes(frame, state)], 1200)
    # 450 kg are left, and Tsiolkovsky's equation gives the force.
    force = dv / np.log(450 / 350) * 100 / 300
    state = scipy_orbit(state, [300], lambda t, r, v: force @ axes(frame, np.r_[r, v]) / (450 - t / 3))[0]
    expected = [exact_kepler(state, 900), exact_kepler(catalog.states[1], 3000)]
    catalog[:2].save(tmp_path / "two.npz")
    for own in (catalog, po.read_catalog(tmp_path / "two.npz")):
        assert (
            miss(po.propagate(own, "2025-06-15T03:50", forces=(), epoch="2025-06-14").states[:2], expected).max() < 1e-5
        )
    # A run that is continued in mid-burn has each just once.
    po.propagate(catalog[0], 1900, forces=()).save(tmp_path / "half.npz")
    assert miss(po.propagate(po.read_catalog(tmp_path / "half.npz"), 1100).states, expected[0]) < 1e-5


@pytest.mark.parametrize(
    ("block", "message"),
    [
        (maneuver("04:00:00", 0, "LVLH", [1, 0, 0]), "line 44: frame 'LVLH'"),
        (maneuver("04:00:00", 0, "RTN", ["1 [m/s]", 0, 0]), r"MAN_DV_1 is in \[m/s"),
        (maneuver("04:00:00", -5, "RTN", [1, 0, 0]), "MAN_DURATION must not be negative"),
        (maneuver("04:00:00", 5, "RTN", [1, 0, 0], -600), "more than the MASS"),
        (maneuver("04:00:00", 0, "RTN", [1, 0, 0]).replace("MAN_DV_3 = 0\n", ""), "has no MAN_DV_3"),
    ],
)
def test_a_manoeuvre_that_cannot_be_applied_costs_its_object(block, message, tmp_path):
    with pytest.raises(ValueError, match=message):
        po.read_catalog(opm(tmp_path, block), maneuvers=True)
    with pytest.warns(po.ProjorbWarning, match="not applied; read with maneuvers=True"):
        assert len(po.read_catalog(opm(tmp_path, block))) == 1


def test_manoeuvres_that_are_absent_or_past_get_a_warning(tmp_path):
    for blocks, message in (([], "no manoeuvres"), ([maneuver("02:00:00", 0, "RTN", [1, 0, 0])], "before the EPOCH")):
        with pytest.warns(po.ProjorbWarning, match=message):
            catalog = po.read_catalog(opm(tmp_path, *blocks), maneuvers=True)
        assert miss(po.propagate(catalog, 600, forces=()).states, exact_kepler(catalog.states[0], 600)) < 1e-7


def test_the_transition_matrix_through_a_tnw_rocket():
    options = {"forces": [po.Thrust([1e-3, 5e-4, -2e-4], "tnw", 0, 600, 0.3)], "method": "dop853", "tol": 1e-13}
    nudges = np.diag([0.1] * 3 + [1e-4] * 3)
    above, below = (po.propagate(START + sign * nudges, 600, **options).states for sign in (1, -1))
    expected = (above - below).T / (2 * nudges.diagonal())
    np.testing.assert_allclose(po.propagate(START, 600, stm=True, **options).stm, expected, rtol=1e-5, atol=1e-8)


def test_manoeuvres_outlast_a_stored_run_a_fit_and_other_forces(tmp_path):
    catalog, end = (
        po.read_catalog(opm(tmp_path, maneuver("04:00:00", 0, "GCRF", [0.1, 0, 0])), maneuvers=True),
        "2025-06-15T05:00",
    )
    expected = exact_kepler(exact_kepler(catalog.states[0], 3600) + np.r_[0, 0, 0, 0.1, 0, 0], 3600)
    po.propagate(catalog, [0, 300, 600, 900], forces=()).save(tmp_path / "run.npz")
    for own in (catalog, po.read_catalog(tmp_path / "run.npz", maneuvers=True), po.fit(tmp_path / "run.npz")):
        for forces in ((), own.maneuvers):
            assert miss(po.propagate(own, end, forces=forces).states, expected) < 1e-4
    later = (tmp_path / "sample").read_text().partition("MAN_")[0].replace("T03:00", "T03:01")
    (tmp_path / "two.opm").write_text((tmp_path / "sample").read_text() + later)
    with pytest.warns(po.ProjorbWarning) as caught:
        po.fit(po.read_catalog(tmp_path / "two.opm", maneuvers=True), forces=())
    assert "their last message does not list" in str(caught[0].message)


@pytest.mark.parametrize(
    "times", [["2025-01-01T00:10", np.inf], [None, "10min"], np.array(["NaT", "2025-01-01T00:10"], "M8[s]")], ids=str
)
def test_a_dated_burn_that_one_orbit_never_has(times):
    ours = po.propagate([LOW, LOW], 600.001, epoch="2025-01-01", forces=[po.Impulse(times, [0, 0, 1], "inertial")])
    assert sorted(ours.states[:, 5] - exact_kepler(LOW, 600.001)[5]) == pytest.approx([0, 1], abs=1e-6)


def test_a_burn_in_the_wrong_year_gets_a_warning():
    options = {"epoch": "2025-01-01", "forces": [po.Impulse("2024-12-31T23:00", [0, 0, 0.1], "inertial")]}
    with pytest.warns(po.ProjorbWarning, match="date is before the states' own"):
        po.propagate(LOW, 600, **options)
    assert miss(po.propagate(LOW, "-2h", **options).states, exact_kepler(LOW, -7200)) > 1


def test_a_neighbours_loss_of_mass_changes_no_bit():
    def first(losses):
        forces = [po.J2(), po.Thrust([1e-7, 0, 0], "tnw", 0, 30000, losses)]
        return po.propagate([LOW] * len(losses), 30000, forces=forces).states[0]

    np.testing.assert_array_equal(first([0.0]), first([0.0, 0.5]))
