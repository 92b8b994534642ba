"""Classical and equinoctial elements, the closed form in time, and osculating elements."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import solve_ivp

import projorb_fast as po
from support import LOW, MU, conics, each_case, exact_kepler, from_classical, j2_acceleration, miss, radius


def assert_states(actual, expected, tolerance=1e-12):
    for part in (slice(3), slice(3, 6)):
        assert np.all(miss(actual[..., part], expected[..., part]) <= tolerance * radius(expected[..., part]))


@pytest.mark.parametrize(
    ("given_elements", "expected"),
    [
        ([9000, 0.2, 1, 2, 3, 4], [9000, 0.2, 1, 2, 3, 4]),
        ([-9000, 1.8, 2.5, 6, 5, 1], [-9000, 1.8, 2.5, 6, 5, 1]),
        ([9000, 0, 1, 2, 0.5, 1], [9000, 0, 1, 2, 0, 1.5]),
        ([9000, 0.2, 0, 2, 0.5, 1], [9000, 0.2, 0, 0, 2.5, 1]),
        ([9000, 0.2, np.pi, 2, 3, 1], [9000, 0.2, np.pi, 0, 1, 1]),
        ([9000, 0, np.pi, 2, 3, 1], [9000, 0, np.pi, 0, 0, 2]),
        ([9000, 0.2, 1, 0, 0, 0], [9000, 0.2, 1, 0, 0, 0]),
    ],
)
def test_classical(given_elements, expected):
    state = from_classical(*given_elements)
    assert_states(po.classical.to_cartesian(given_elements), state)
    np.testing.assert_allclose(po.classical.from_cartesian(state), expected, rtol=1e-13, atol=1e-13)


@pytest.mark.parametrize("factor", [1, -1])
def test_mee_by_their_definition(factor):
    a, e, i, node, perigee, anomaly = elements = 9000, 0.2, 1.0, 0.7, 2.0, 1.1
    longitude, tangent = perigee + factor * node, np.tan(i / 2) ** factor
    expected = [
        a * (1 - e * e),
        e * np.cos(longitude),
        e * np.sin(longitude),
        tangent * np.cos(node),
        tangent * np.sin(node),
        longitude + anomaly,
    ]
    np.testing.assert_allclose(
        po.mee.from_cartesian(from_classical(*elements), retrograde=factor < 0), expected, rtol=1e-13
    )


@given(conics() | st.just(np.array([9946.2, 1035.4, 0, 7, -0.1, 0])))
def test_round_trips(state):
    retrograde = bool(np.cross(state[:3], state[3:])[2] < 0)
    assert_states(po.classical.to_cartesian(po.classical.from_cartesian(state, latus=True), latus=True), state)
    assert_states(
        po.mee.to_cartesian(po.mee.from_cartesian(state, retrograde=retrograde), retrograde=retrograde), state
    )
    assert_states(po.coordinates.to_cartesian(po.coordinates.from_cartesian(state)), state)


def test_mee_at_and_near_their_singularity():
    with pytest.warns(po.ProjorbWarning, match="retrograde"):
        assert np.isnan(po.mee.from_cartesian([7000, 0, 0, 0, -7.5, 0])[1:]).all()
    state = from_classical(9000, 0.2, np.pi - 1e-7, 1, 2, 3)
    assert_states(po.mee.to_cartesian(po.mee.from_cartesian(state)), state)


def test_impossible_classical_elements_are_nan():
    assert np.isnan(po.classical.to_cartesian([[9000, 1.5, 0, 0, 0, 0], [-9000, 1.5, 0, 0, 0, 3]])).all()
    assert np.isnan(po.classical.from_cartesian([7000, 0, 0, 3, 0, 0])).all()


@each_case("kepler/")
def test_kepler_reference(case):
    assert_states(po.kepler(case["state"], case["times"]), np.array(case["states"]), 1e-10)


@given(conics(), st.floats(-1e7, 1e7))
def test_kepler_against_sixty_digits(state, time):
    assert_states(po.kepler(state, time), exact_kepler(state, time), 1e-10)


def test_kepler_shapes_and_bad_states():
    states = po.kepler([LOW, np.zeros(6), [np.nan, *LOW[1:]], [7000, 0, 0, 3, 0, 0]], [0, 600])
    assert states.shape == (4, 2, 6)
    np.testing.assert_array_equal(states[0, 0], LOW)
    assert np.isnan(states[1:3]).all()
    assert_states(states[3, 1], exact_kepler([7000, 0, 0, 3, 0, 0], 600))


@pytest.mark.parametrize("formulation", ["projective", "mee"])
def test_osculating_elements_and_tau(formulation):
    def rates(_, y):
        r, v = y[:3], y[3:6]
        return np.r_[v, -MU * r / (r @ r) ** 1.5 + j2_acceleration(r), np.linalg.norm(np.cross(r, v)) / (r @ r)]

    start, times = from_classical(9000, 0.2, 1, 2, 3, 4), [50000.0, 0, -20000, 50000]
    result = po.propagate([start, LOW], times, formulation=formulation, tol=1e-12)
    elements, tau = result.elements()
    expected = [solve_ivp(rates, (0, t), np.r_[start, 0], "DOP853", rtol=1e-13, atol=1e-13).y[6, -1] for t in times]
    np.testing.assert_allclose(tau[0], expected, rtol=0, atol=1e-9)
    assert_states(po.elements.to_cartesian(elements, tau), result.states)


def test_elements_are_constant_in_kepler_motion_and_survive_a_changed_input():
    start = from_classical(9000, 0.2, 1, 2, 3, 4)
    result, expected = po.propagate(start, np.linspace(-1e5, 1e6, 30), forces=()), po.elements.from_cartesian(start)
    start[:] = 0
    np.testing.assert_allclose(result.elements().elements, [expected] * 30, rtol=1e-9)
