"""Round trips, time reversal and invariants on generated orbits."""

import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

import projorb_fast as po
from support import J2, MU, RADIUS, conics, exact_kepler, miss, radius

angles, spans = st.floats(-50, 50), st.floats(-1e5, 1e5)


@given(conics(), angles)
@example(np.array([9946.2, 1035.4, 0, 7, -0.1, 0]), 0.0)
def test_elements_round_trip(state, tau):
    elements = po.elements.from_cartesian(state, tau)
    assert po.elements.to_cartesian(elements, tau) == pytest.approx(state, abs=1e-13 * radius(state))
    assert np.linalg.norm(elements[:3]) == pytest.approx(1, abs=1e-14)
    assert np.linalg.norm(elements[3:6]) == pytest.approx(radius(np.cross(state[:3], state[3:])), rel=1e-14)


@given(conics(), st.floats(0, 1000))
def test_elements_are_constant_in_kepler_motion(state, time):
    later = exact_kepler(state, time)
    swept = np.arctan2(radius(np.cross(state[:3], later[:3])), state[:3] @ later[:3])
    change = po.elements.from_cartesian(later, swept) - po.elements.from_cartesian(state)
    assert np.abs(change / [1, 1, 1, 1e5, 1e5, 1e5, 1e-4, 10]).max() < 1e-13


@given(conics(), angles, st.lists(st.floats(-1e-3, 1e-3), min_size=3, max_size=3))
def test_rates_are_the_response_to_a_kick(state, tau, acceleration):
    seconds_per_tau = radius(state) ** 2 / radius(np.cross(state[:3], state[3:]))
    kick = np.r_[0, 0, 0, acceleration] * 0.01
    before, after = po.elements.from_cartesian([state - kick, state + kick], tau)
    scale = np.array([1, 1, 1, 1e5, 1e5, 1e5, 1e-4, 10]) * seconds_per_tau * 1e-3
    rates = po.elements.rates(po.elements.from_cartesian(state, tau), tau, acceleration)
    assert rates / scale == pytest.approx((after - before) / 0.02 * seconds_per_tau / scale, abs=1e-8)


@given(conics(), spans)
def test_kepler_motion(state, time):
    expected = exact_kepler(state, time)
    assert miss(po.propagate(state, time, forces=(), tol=1e-13).states, expected) < 1e-11 * radius(expected)


@given(conics(), spans, st.sampled_from(["picard", "dop853", "rk45"]))
def test_time_reversal(state, time, method):
    there = po.propagate(state, time, tol=1e-13, method=method).states
    assert miss(po.propagate(there, -time, tol=1e-13, method=method).states, state) < 1e-9 * radius(state)


@given(conics(), spans)
def test_j2_keeps_energy_and_polar_momentum(state, time):
    states = po.propagate(state, np.linspace(0, time, 30), tol=1e-13).states
    r, z = radius(states), states[:, 2]
    energy = 0.5 * radius(states[:, 3:]) ** 2 - MU / r + 0.5 * J2 * MU * RADIUS**2 / r**3 * (3 * (z / r) ** 2 - 1)
    momentum = np.cross(states[:, :3], states[:, 3:])
    assert np.ptp(energy) < 1e-10 * MU / r.min()
    assert np.ptp(momentum[:, 2]) < 1e-10 * radius(momentum[0])


def test_no_place_beyond_the_asymptote():
    elements = po.elements.from_cartesian([7000, 0, 0, 0, 15, 0])
    assert np.isnan(po.elements.to_cartesian(elements, [1.0, 3.0])).all(axis=1).tolist() == [False, True]
