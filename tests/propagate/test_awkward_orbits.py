"""Small inputs that break propagators."""

import numpy as np
import pytest

import projorb_fast as po
from support import LOW, MU, RADIUS, exact_kepler, from_classical, miss, radius, scipy_orbit


def kepler(state, times, **options):
    return po.propagate(state, times, **{"forces": (), "min_radius": 0} | options)


def test_perigee_of_15_km():
    state = [8000, 1000, 0, -0.5, -0.5, 0]
    assert miss(kepler(state, 3600).states, exact_kepler(state, 3600)) < 1e-5
    with pytest.warns(po.ProjorbWarning):
        result = kepler(state, 3600, min_radius=None)
    assert result.status is po.Status.IMPACT
    assert radius(exact_kepler(state, result.stop_time)) == pytest.approx(RADIUS, abs=1e-6)


@pytest.mark.parametrize("velocity", [(-1, -1, 0), (-1.1, -1, -0.0)])
def test_time_zero_is_the_input(velocity):
    state = [1, 0, 0, *velocity]
    assert kepler(state, 0, body=po.Body(1, 0)).states.tolist() == state


@pytest.mark.parametrize("sideways", [0, 1e-12, 1e-6, 1e-3, 0.07, 0.08, 0.3])
@pytest.mark.parametrize("time", [600, -200])
def test_straight_up_and_part_way_back(sideways, time):
    state = [7000, 0, 0, 3, sideways, 0]
    assert kepler(state, time).states == pytest.approx(exact_kepler(state, time), abs=1e-5)


def test_fall_from_rest_ends_at_the_centre():
    with pytest.warns(po.ProjorbWarning, match="STEP_TOO_SMALL"):
        result = kepler([7000, 0, 0, 0, 0, 0], [500, 2000])
    assert result.stop_time == pytest.approx(np.pi * np.sqrt(3500**3 / MU), abs=1e-4)
    assert miss(result.states[0], exact_kepler([7000, 0, 0, 0, 0, 0], 500)) < 1e-5
    assert np.isnan(result.states[1]).all()


def test_launch_from_the_surface_lands():
    state = [RADIUS, 0, 0, 0.01, 0.4, 0]
    with pytest.warns(po.ProjorbWarning, match="IMPACT"):
        result = kepler(state, 100, min_radius=None)
    assert result.stop_time == pytest.approx(2 * 0.01 / (MU / RADIUS**2 - 0.16 / RADIUS), rel=1e-4)


@pytest.mark.parametrize("time", [1e7, -1e9, 1e12])
def test_hyperbola_far_beyond_the_reach_of_tau(time):
    state = [7000, 0, 0, 0, 12, 3]
    expected = exact_kepler(state, time)
    assert miss(kepler(state, time).states, expected) < 1e-8 * radius(expected)


@pytest.mark.parametrize("depth", [1e-5, -1e-5])
@pytest.mark.parametrize("e", [1e-4, 0.1, 0.9, 2.0])
def test_a_centimetre_decides_a_graze(e, depth, recwarn):
    result = kepler(from_classical((RADIUS - depth) / (1 - e), e, 1, 2, 3, -1.7), 5000, min_radius=None)
    assert result.status == (po.Status.IMPACT if depth > 0 else po.Status.OK)


def test_times_in_any_order():
    times = (0, 0, 50, -300, 50, 20)
    assert kepler(LOW, times).states == pytest.approx(np.array([exact_kepler(LOW, t) for t in times]), abs=1e-6)


def test_tolerance_trades_cost_for_error():
    expected = scipy_orbit(LOW, [86400])[0]
    loose, tight = (po.propagate(LOW, 86400, tol=tol) for tol in (1e-6, 1e-12))
    assert tight.evaluations > 2 * loose.evaluations
    assert miss(loose.states, expected) > 100 * miss(tight.states, expected)


def test_step_limit():
    with pytest.warns(po.ProjorbWarning, match="raise max_steps"):
        result = po.propagate(LOW, [60, 1e9], max_steps=20, method="dop853")
    assert (result.status, result.evaluations) == (po.Status.MAX_STEPS, 20 * 12)
    assert np.isnan(result.states).any(axis=1).tolist() == [False, True]


def test_a_fixed_step_that_means_nothing_is_not_ok():
    with pytest.warns(po.ProjorbWarning, match="STEP_TOO_LARGE"):
        assert np.isnan(po.propagate(LOW, 86400, formulation="cowell", method="rk45", step=3000).states).all()


def test_a_fixed_step_gives_way_at_the_asymptote():
    state = [7000, 0, 0, 0, 12, 3]
    assert miss(kepler(state, 1e5, step=1.5).states, exact_kepler(state, 1e5)) < 1e-6
