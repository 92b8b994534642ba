import csv
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pyarrow.parquet as pq
import pytest
from scipy.optimize import brentq
from scipy.spatial import KDTree

import projorb_fast as po
import projorb_fast._screen as screen_module
from support import EXAMPLE, LOW, MU, RADIUS, from_classical, projorb

DAY, RATE = 86400, np.sqrt(MU / 7000**3)


def crowd(count):
    """A thin shell in every direction, eccentric and hyperbolic orbits through it, and close companions."""
    rng = np.random.default_rng(0)
    shapes = zip(
        RADIUS + rng.uniform(500, 530, count), rng.choice([0.001, 0.001, 0.001, 0.1, 0.7, 1.5], count), strict=True
    )
    states = np.array(
        [
            from_classical(
                low / (1 - e), e, np.arccos(rng.uniform(-1, 1)), *rng.uniform(0, 6.3, 2), rng.uniform(-1.5, 1.5)
            )
            for low, e in shapes
        ]
    )
    far = [from_classical(42164, 1e-4 * k, 1e-4 * k, 0, k, 1 - k) for k in range(8)]
    states = np.r_[states, far]
    return np.r_[states, states[-60:] + rng.normal(0, np.repeat([1, 1e-3], 3), (60, 6))]


def by_brute_force(states, span, within, forces):
    """Rows of (first, second, time, distance), from a k-d tree every two seconds and Brent's method."""
    times, found = np.sort(np.linspace(0, span, abs(span) // 2 + 1)), []
    track = po.propagate(states, times, forces=forces).states
    for k in range(len(times) - 1):
        pairs = KDTree(track[:, k, :3] + track[:, k + 1, :3]).query_pairs(2 * (within + 25), output_type="ndarray")
        apart = track[pairs[:, 1], k : k + 2] - track[pairs[:, 0], k : k + 2]
        parting = np.sum(apart[..., :3] * apart[..., 3:], axis=-1)
        for pair in pairs[(parting[:, 0] <= 0) & (parting[:, 1] > 0)]:

            def gap(time, pair=pair):
                return np.diff(po.propagate(states[pair], time, forces=forces, threads=1).states, axis=0)[0]

            time = brentq(lambda t, gap=gap: (x := gap(t))[:3] @ x[3:], times[k], times[k + 1], xtol=1e-7)
            found.append((*pair, time, np.linalg.norm(gap(time)[:3])))
    return np.array(sorted((row for row in found if row[3] <= within), key=lambda row: row[2]))


@pytest.mark.parametrize(("span", "burns"), [(5000, []), (-3000, [po.Impulse(-1000.5, [0, 0.02, 0.05], "rtn")])])
def test_against_brute_force(span, burns, monkeypatch):
    monkeypatch.setattr(screen_module, "_MOST_TIMES", 17)
    states, forces = crowd(1500), [po.J2(), *burns]
    expected, found = by_brute_force(states, span, 15, forces), po.screen(states, span, 15, forces=forces)
    assert (len(found) > 100, found.speed.min() < 0.005, found.speed.max() > 15) == (True, True, True)
    np.testing.assert_array_equal(np.c_[found.first, found.second], expected[:, :2])
    np.testing.assert_allclose(found.time, expected[:, 2], rtol=0, atol=1e-3)
    np.testing.assert_allclose(found.distance, expected[:, 3], rtol=0, atol=1e-5)


def head_on(time, miss=0.3):
    """Two circles in one plane, which meet on the x axis at that time."""
    return [from_classical(a, 0, i, 0, 0, -np.sqrt(MU / a**3) * time) for a, i in ((7000, 0), (7000 + miss, np.pi))]


@pytest.mark.parametrize("time", [0.0005, 31, 60, 119.9999, 120, 120.0005, 599.9995])
@pytest.mark.parametrize("direction", [1, -1])
def test_head_on_at_the_edges_of_samples_and_pieces(time, direction, monkeypatch):
    monkeypatch.setattr(screen_module, "_MOST_TIMES", 2)
    found = po.screen(head_on(direction * time), direction * 600, 0.301, forces=())
    assert found.time == pytest.approx([direction * time], abs=1e-5)
    assert found.speed == pytest.approx([2 * RATE * 7000], rel=1e-4)
    np.testing.assert_allclose(found.rtn, [[0.3, 0, 0]], atol=1e-5)
    assert not len(po.screen(head_on(direction * time), direction * 600, 0.299, forces=()))


def test_a_formation_comes_closest_twice_a_revolution():
    """By Hill's equations it circles on an ellipse of 70 by 140 m."""
    found = po.screen([from_classical(7000, e, 1, 0, 0, 1 + 2 * e * np.sin(1)) for e in (0, 1e-5)], DAY, 1, forces=())
    np.testing.assert_allclose(found.time * RATE + 1, np.pi * np.arange(1, 30), atol=1e-3)
    np.testing.assert_allclose(found.distance, 0.07, atol=1e-5)
    assert not found.together.any()


def test_docked_steady_and_repeated_pairs_appear_once(monkeypatch):
    monkeypatch.setattr(screen_module, "_MOST_TIMES", 100)
    leader, follower, neighbour = (
        from_classical(8000, e, 1, 0, 0, angle) for e, angle in ((0, 0), (0, -1e-4), (1e-5, 1e-4))
    )
    found = po.screen([LOW, LOW, leader, follower], DAY, 5, forces=())
    assert (found.first.tolist(), found.second.tolist(), found.together.all()) == ([0, 2], [1, 3], True)
    np.testing.assert_allclose([found.time, found.distance], [[0, 0], [0, 0.8]], atol=1e-6)
    others, twins = (
        po.screen(po.Catalog(ids, ["", ""], ["2026-01-01"] * 2, [leader, neighbour]), DAY, 5)
        for ids in ([1, 2], [1, 1])
    )
    assert (len(others) > 5, twins.distance.tolist(), twins.together.tolist()) == (
        True,
        [others.distance.min()],
        [True],
    )


def test_two_that_part_from_one_point_are_not_docked():
    found = po.screen([LOW, LOW + np.array([0, 0, 0, 0, -3.8e-5, 6.5e-5])], 7000, 1, forces=())
    assert (len(found), found.together.any()) == (3, False)


def test_primaries_executors_and_bad_orbits():
    states = crowd(500)
    every = po.screen(states, 3000, 30)
    chosen = every.first[:3]
    states = np.r_[states, [np.full(6, np.nan), [6500, 0, 0, 0, 1, 0]]]
    with ThreadPoolExecutor(2) as pool, pytest.warns(po.ProjorbWarning, match="2 of 570 orbits stopped early"):
        some = po.screen(states, 3000, 30, primaries=chosen, executor=pool)
    assert some.time.tolist() == every.time[np.isin(every.first, chosen) | np.isin(every.second, chosen)].tolist()
    assert 3 <= len(some) < len(every)


def test_bad_input_and_nothing_to_find(tmp_path):
    for arguments, options, message in (
        ((DAY, 0), {}, "within"),
        ((0, 5), {}, "span"),
        ((DAY, 5), {"primaries": [25544]}, "primaries must be rows"),
    ):
        with pytest.raises(ValueError, match=message):
            po.screen([LOW, LOW], *arguments, **options)
    for states in (LOW, np.empty((0, 6))):
        (found := po.screen(states, DAY, 5)).save(tmp_path / "none.csv")
        assert (tmp_path / "none.csv").read_text().count("\n") == 1
        assert found.plot().axes[0].get_title() == "0 approaches"


def test_the_command(tmp_path):
    catalog, words = po.read_catalog(EXAMPLE), ("screen", EXAMPLE, "--span", "1d", "--within", "60000m")
    expected = po.screen(catalog, DAY, 60)
    for name in ("a.csv", "a.parquet"):
        run = projorb(*words, "-o", tmp_path / name, "--plot", tmp_path / "a.png")
        assert (run.returncode, run.stderr, f"{expected.distance.min():7.3f}" in run.stdout) == (0, "", True)
    with open(tmp_path / "a.csv") as file:
        for rows in (csv.DictReader(file), pq.read_table(tmp_path / "a.parquet").to_pylist()):
            ours = [(int(row["first_id"]), row["second_name"], float(row["radial_km"])) for row in rows]
            assert ours == list(
                zip(catalog.ids[expected.first], catalog.names[expected.second], expected.rtn[:, 0], strict=True)
            )
    count = np.sum((expected.first == expected.first[0]) | (expected.second == expected.first[0]))
    assert f"found     {count} approaches" in projorb(*words, "--primary", catalog.names[expected.first[0]]).stdout
    assert "no object with the id" in projorb(*words, "--primary", "nobody").stderr


@pytest.mark.parametrize("direction", [1, -1])
def test_an_approach_in_the_last_minute_before_an_impact(direction):
    falling = np.array([6678.0, 0, 0, 0, 5, 5])  # lands at ±648 s
    there = po.propagate(falling, direction * 630).states
    other = po.propagate(
        np.r_[there[:3] * (1 + 0.5 / RADIUS), np.cross(there[:3], [0, 0.9e-3, -0.9e-3])], -direction * 630, min_radius=0
    ).states
    before = po.screen([falling, other], direction * 640, 5)
    with pytest.warns(po.ProjorbWarning, match="IMPACT"):
        after = po.screen([falling, other], direction * 5000, 5)
    assert before.time == pytest.approx([direction * 630], abs=0.5)  # it falls the 0.5 km in less
    assert after.time == pytest.approx(before.time, abs=2e-5)


def test_a_pair_that_is_barely_steady_appears_once():
    found = po.screen([from_classical(7000, 0, 0.9, 0, 0, angle) for angle in (0, 0.002 / 7000)], DAY, 5)
    assert found.together.tolist() == [True]


@pytest.mark.parametrize("span", [DAY, -DAY])
def test_a_docked_pair_is_dated_where_the_search_starts(span):
    assert po.screen([LOW, LOW], span, 5).time.tolist() == [0]


def test_single_precision_loses_no_approach_far_from_the_centre():
    """At 400,000 km a single-precision number is good to 30 m, and these pass at 1 m."""
    rate = np.sqrt(MU / 4e5**3)
    states = [
        from_classical(4e5 + rise, 0, i, node, 0, -rate * 1000)
        for node in np.linspace(0.1, 6, 40)
        for rise, i in ((0, 0.3), (0.001, 1.3))
    ]
    found = po.screen(states, 2000, 0.0011, forces=())
    assert sorted(found.first) == list(range(0, 80, 2))
    np.testing.assert_allclose(found.time, 1000, atol=1e-3)


def test_a_docked_pair_that_lands_at_once():
    with pytest.warns(po.ProjorbWarning, match="IMPACT"):
        found = po.screen([[6388, 0, 0, -0.5, 7, 0]] * 2, 3000, 5)
    assert (found.time.tolist(), found.together.tolist()) == ([0], [True])
