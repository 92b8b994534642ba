"""Whole-revolution steps: their errors against SciPy's, and the hand-overs that nobody should notice."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

import projorb_fast as po
from support import J2, LOW, MU, RADIUS, exact_kepler, from_classical, miss, python, radius, zonal_orbit

PERIOD = 2 * np.pi * np.sqrt(7000**3 / MU)
CRITICAL = np.arccos(0.2**0.5)


def evaluations(state, times, **options):
    return [po.propagate(state, times, method=method, **options).evaluations for method in ("auto", "dop853")]


@cache
def sweep(zonals, eccentricities):
    """States, each one's times from a fraction of a revolution to several and either way, and the truth."""
    rng, cases = np.random.default_rng(len(zonals)), []
    for k, e in enumerate(np.linspace(*eccentricities, 24)):
        a = (RADIUS + 150 + 40000 * rng.random() ** 6) / (1 - e)
        inclination = (0, np.pi / 2, np.pi, CRITICAL, *rng.uniform(0, np.pi, 2))[k % 6]
        state = from_classical(a, e, inclination, *rng.uniform(0, 7, 3))
        times = rng.choice([-1, 1]) * np.linspace(0.1, 6.3, 60) * 2 * np.pi * np.sqrt(a**3 / MU)
        cases.append((state, times, zonal_orbit(state, times, zonals)))
    return cases


@pytest.mark.parametrize("eccentricities", [(0, 0.02), (0.02, 0.6), (0.6, 0.97)])
@pytest.mark.parametrize("zonals", [(J2,), (0.0147,), (0.0147, 1e-4, -5.9e-4, 0, 3.4e-5)])
@pytest.mark.parametrize("tol", [1e-3, 1e-5, 1e-7, 1e-9, 1e-11])
def test_errors_are_no_worse_than_dop853s(tol, zonals, eccentricities):
    forces = [po.J2()] if len(zonals) == 1 else [po.Zonal(zonals)]
    options = {"body": replace(po.EARTH, j2=zonals[0]), "forces": forces, "tol": tol, "min_radius": 0}
    errors, work = {}, {}
    for method in ("picard", "dop853"):
        results = [
            (po.propagate(*case[:2], method=method, **options), case[2]) for case in sweep(zonals, eccentricities)
        ]
        errors[method] = [(miss(result.states, truth) / radius(truth)).max() for result, truth in results]
        work[method] = np.array([result.evaluations for result, _ in results])
    assert np.all(np.percentile(errors["picard"], [50, 99, 100]) <= 3 * np.percentile(errors["dop853"], [50, 99, 100]))
    assert np.mean(work["picard"] != work["dop853"]) > 0.7


def test_one_sweep_a_revolution():
    week, fortnight = (po.propagate(LOW, revolutions * PERIOD).evaluations for revolutions in (100, 200))
    assert 20 <= (fortnight - week) / 100 <= 32


@pytest.mark.parametrize(
    ("state", "time"),
    [
        ([7000, 0, 0, 0, 12, 3], 1e5),
        (from_classical(7000 / 0.02, 0.98, 1, 2, 3, 4), 1e7),
        (from_classical(RADIUS + 0.1, 0, 0.01, 2, 3, 4) * [1, 1, 1, 1.001, 1.001, 1.001], 3e4),
        (LOW, 0.3 * PERIOD),
        (LOW, -60),
    ],
    ids=["unbound", "very eccentric", "near the ground", "short", "short and backward"],
)
@pytest.mark.parametrize("method", ["auto", "picard"])
def test_what_it_does_not_suit_goes_to_dop853(state, time, method):
    ours, theirs = (po.propagate(state, time, method=name) for name in (method, "dop853"))
    assert (ours.status, ours.states.tolist()) == (po.Status.OK, theirs.states.tolist())


@pytest.mark.parametrize("direction", [1, -1])
def test_an_impact_after_many_revolutions(direction):
    # J3 pumps the eccentricity, so the perigee sinks over some days.
    zonals, floor = (J2, -1e-4), 6900.0
    state, times = from_classical(7000, 0.002, 1.0, 0, 0, 0), direction * np.arange(0, 30 * 86400, 20.0)
    with pytest.warns(po.ProjorbWarning, match="IMPACT"):
        ours, theirs = (
            po.propagate(state, times, forces=[po.Zonal(zonals)], min_radius=floor, method=method, tol=1e-12)
            for method in ("picard", "dop853")
        )
    truth = zonal_orbit(state, np.array([ours.stop_time]), zonals)
    assert radius(truth[0]) == pytest.approx(floor, abs=1e-5)
    assert ours.stop_time == pytest.approx(theirs.stop_time, abs=1e-2)
    assert abs(ours.stop_time) > 50 * PERIOD
    assert ours.evaluations < 0.6 * theirs.evaluations
    assert np.nanmax(miss(ours.states, theirs.states)) < 1e-5


def test_orbits_that_need_more_nodes_keep_their_bits_and_their_slopes():
    rng = np.random.default_rng(5)
    batch = np.array([from_classical(7000 / (1 - e), e, *rng.uniform(0, 3, 4)) for e in rng.uniform(0, 0.9, 60)])
    options, times = {"body": replace(po.EARTH, j2=0.0147), "min_radius": 0}, np.linspace(-2e5, 9e5, 23)
    whole = po.propagate(batch, times, stm=True, **options)
    for row in range(len(batch)):
        np.testing.assert_array_equal(
            po.propagate(batch[row], times[row % 23], **options).states, whole.states[row, row % 23]
        )
    expected = po.propagate(batch, times, stm=True, method="dop853", tol=1e-14, **options).stm
    assert (np.abs(whole.stm - expected).max(axis=(2, 3)) < 1e-6 * np.abs(expected).max(axis=(2, 3))).all()


@pytest.mark.parametrize("e", [0, 0.02, 0.031, 0.3, 0.94])
@pytest.mark.parametrize("tol", [1e-4, 1e-13])
def test_every_time_is_found(e, tol):
    state = from_classical(7000 / (1 - e), e, 1, 2, 3, 4)
    period = 2 * np.pi * np.sqrt((7000 / (1 - e)) ** 3 / MU)
    times = period * np.r_[np.linspace(0.5, 3, 4001), 1 - 1e-15, 1, 1 + 1e-15]
    result, expected = po.propagate(state, times, forces=(), tol=tol), po.kepler(state, times)
    assert miss(expected[-1], exact_kepler(state, times[-1])) < 1e-7
    assert np.all(miss(result.states, expected) < max(1e-3 * tol, 1e-11) * radius(expected))
    for count in range(1, 40):  # each way in which the last vector can be partly used
        np.testing.assert_array_equal(
            po.propagate(state, times[:count], forces=(), tol=tol).states, result.states[:count]
        )


def test_the_search_for_a_time_never_cycles():
    rng, times = np.random.default_rng(2), np.linspace(4e4, 3e5, 4000)
    batch = [from_classical(7000 / (1 - e), e, *rng.uniform(0, 7, 4)) for e in rng.uniform(0.3, 0.94, 200)]
    assert miss(po.propagate(batch, times, forces=(), tol=1e-8).states, po.kepler(batch, times)).max() < 1e-3


def test_slopes_settle_on_an_orbit_whose_values_need_no_sweep():
    options = {"body": replace(po.EARTH, j2=0.0147), "stm": True}
    state = [7000, 0, 0, 0, np.sqrt(MU / 7000 * (1 + 1.5 * 0.0147 * (RADIUS / 7000) ** 2)), 0]
    expected = po.propagate(state, 86400, formulation="cowell", tol=1e-14, **options).stm
    for tol in (1e-9, 1e-12):
        assert (
            np.abs(po.propagate(state, 86400, tol=tol, **options).stm - expected).max()
            < 100 * tol * np.abs(expected).max()
        )


def test_an_early_output_uses_up_no_steps():
    assert po.propagate(LOW, [1, 3.5 * PERIOD], max_steps=4).status is po.Status.OK


def test_a_revolution_is_a_step():
    with pytest.warns(po.ProjorbWarning, match="raise max_steps"):
        result = po.propagate(LOW, [19 * PERIOD, 1e9], max_steps=20)
    assert (result.status, result.stop_time / PERIOD) == (po.Status.MAX_STEPS, pytest.approx(20, abs=0.2))
    assert np.isnan(result.states).any(axis=1).tolist() == [False, True]


def test_other_choices_mean_dop853():
    for options in ({"step": 0.5}, {"formulation": "cowell"}):
        assert len(set(evaluations(LOW, 86400, **options))) == 1
        with pytest.raises(ValueError, match='method "picard"'):
            po.propagate(LOW, 86400, method="picard", **options)


def test_dop853_is_compiled_only_for_an_orbit_that_needs_it():
    code = """if True:
        import projorb_fast as po
        from projorb_kernels.integrators.routines import routine_addresses
        for speed, tol in ((6.5, 1e-6), (6.5, 1e-13), (12, 1e-10)):
            po.propagate([7000, 0, 0, 0, speed, 3.8], 86400, tol=tol)
            print(routine_addresses.cache_info().currsize)
    """
    assert python("-c", code, check=True).stdout.split() == ["1", "1", "2"]
