"""Thrust arcs, impulses and a user's own force."""

import math

import numpy as np
import pytest

import projorb_fast as po
from support import LOW, exact_kepler, from_classical, j2_acceleration, miss, scipy_orbit

START = from_classical(8000, 0.1, 1, 2, 3, 4)
each_frame = pytest.mark.parametrize("frame", ["rtn", "inertial"])


def inertial(vector, state, frame):
    outward, normal = state[:3] / np.linalg.norm(state[:3]), np.cross(state[:3], state[3:])
    normal /= np.linalg.norm(normal)
    return np.array(vector) @ ([outward, np.cross(normal, outward), normal] if frame == "rtn" else np.eye(3))


@each_frame
@pytest.mark.parametrize("formulation", ["projective", "cowell"])
def test_a_short_arc_forward_and_back(frame, formulation):
    push, state = [1e-3, 4e-3, -2e-3], scipy_orbit(START, [3000])[0]
    state = scipy_orbit(state, [3007.5], lambda t, r, v: j2_acceleration(r) + inertial(push, np.r_[r, v], frame), 3000)[
        0
    ]
    expected, options = scipy_orbit(state, [9000], start=3007.5)[0], {"formulation": formulation, "tol": 1e-13}
    assert (
        miss(
            po.propagate(START, 9000, forces=[po.J2(), po.Thrust(push, frame, 3000, 3007.5)], **options).states,
            expected,
        )
        < 1e-6
    )
    back = po.propagate(expected, -9000, forces=[po.J2(), po.Thrust(push, frame, -6000, -5992.5)], **options)
    assert miss(back.states, START) < 1e-6


def test_overlapping_arcs_add():
    apart = [
        po.Thrust([0, 1e-6, 0], stop=100),
        po.Thrust([0, 3e-6, 0], start=100, stop=200),
        po.Thrust([0, 2e-6, 0], start=200),
    ]
    together = [po.Thrust([0, 1e-6, 0], stop=200), po.Thrust([0, 2e-6, 0], start=100)]
    assert (
        miss(*(po.propagate(START, [-500, 150, 900], forces=f, tol=1e-13).states for f in (apart, together))).max()
        < 1e-8
    )


@each_frame
def test_impulses_forward_and_back(frame):
    burns, times = [[0.1, 0.4, -0.7], [0, -0.2, 0.3]], np.array([0, 1000, 2000, 5000.0])
    expected = [START, exact_kepler(START, 1000)]
    state = expected[1].copy()
    for dv in burns:
        state[3:] += inertial(dv, state, frame)
    expected += [exact_kepler(state, 1000), exact_kepler(state, 4000)]
    for origin in (0, 1, 2, 3):
        forces = [po.Impulse(1000 - times[origin], dv, frame) for dv in burns]
        result = po.propagate(expected[origin], times - times[origin], forces=forces, min_radius=0)
        np.testing.assert_allclose(result.states, expected, rtol=0, atol=1e-7)


def test_an_impulse_touches_only_the_objects_that_pass_it():
    catalog = po.Catalog([1, 2], ["", ""], ["2026-01-01T00:00", "2026-01-01T01:00"], [START, START])
    result = po.propagate(catalog, [0, 7200], epoch="2026-01-01", forces=[po.Impulse(1800, [0, 0, 0.1], "inertial")])
    kick = np.array([0, 0, 0, 0, 0, 0.1])
    forward, backward = (
        exact_kepler(exact_kepler(START, 1800) + kick, 5400),
        exact_kepler(exact_kepler(START, -1800) - kick, -1800),
    )
    np.testing.assert_allclose(
        result.states, [[START, forward], [backward, exact_kepler(START, 3600)]], rtol=0, atol=1e-7
    )


def test_a_burn_that_cannot_be_undone_for_sure_warns():
    with pytest.warns(po.ProjorbWarning, match="reversed the motion"):
        po.propagate([42000, 0, 0, 0, -1, 0], -1000, forces=[po.Impulse(-500, [0, -4, 0])])


def test_a_burn_that_has_no_axes_costs_its_orbit():
    with pytest.warns(po.ProjorbWarning, match="1 INVALID_STATE"):
        result = po.propagate([[7000, 0, 0, 3, 0, 0], LOW], [0, 100], forces=[po.Impulse(0, [0, 0.1, 0])])
    assert np.isnan(result.states[..., 0]).tolist() == [[False, True], [False, False]]


def branching(t, r, v, params):
    x, _, z = r
    if z > 1e9:
        return 0.0, 0.0, 0.0
    return params[0] * math.sin(t / 900) * v[1], params[1] * math.tanh(x / 7000), 0.0


def test_custom_force():
    params = np.array([[1e-7, 2e-6], [-3e-7, 0]])
    result = po.propagate([START, LOW], [9000], forces=[po.Custom(branching, params)], tol=1e-13)
    for start, own, ours in zip([START, LOW], params, result.states, strict=True):
        assert miss(ours, scipy_orbit(start, [9000], lambda t, r, v, own=own: branching(t, r, v, own))) < 1e-6


def test_custom_sees_a_changed_outer_variable():
    def push(t, r, v, params):
        return 0, 0, strength

    force = po.Custom(push)
    for strength in (1e-6, 2e-6):
        expected = po.propagate(LOW, 600, forces=[po.Thrust([0, 0, strength], "inertial")]).states
        assert miss(po.propagate(LOW, 600, forces=[force]).states, expected) < 1e-9


def test_a_raising_custom_force_costs_its_orbit():
    def push(t, r, v, params):
        if t > params[0]:
            raise ValueError("too late")
        return [0.0, 0.0, 0.0]

    with pytest.warns(po.ProjorbWarning, match="not finite"):
        result = po.propagate([LOW, LOW], 600, forces=[po.Custom(push, [[100], [1e9]])])
    assert result.status.tolist() == [po.Status.STEP_TOO_SMALL, po.Status.OK]
    assert result.stop_time[0] == pytest.approx(100)


@pytest.mark.parametrize(
    ("function", "message"),
    [
        (
            lambda t, r, v, params: j2_acceleration(r),
            r"cannot compile.*j2_acceleration.*test_maneuvers.py, line \d+.*njit",
        ),
        (lambda t, r, v, params: (0.0, 0.0), "three numbers"),
        (lambda t, r, v, params: 1.0, "three numbers"),
        (lambda t, r, v, params: r[:2], "three numbers"),
        (lambda t, r, v, params: r * params[2], "params has 0 numbers"),
        (lambda t, r: r, r"\(t, r, v, params\)"),
    ],
)
def test_custom_mistakes_are_readable(function, message):
    with pytest.raises((TypeError, ValueError), match=message) as caught:
        po.propagate(LOW, 60, forces=[po.Custom(function)])
    assert len(str(caught.value)) < 500
