"""The paper's formulas against complex-step derivatives and independent integrations."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp

import projorb_fast as po
from projorb_fast import coordinates, dynamics, elements

MU = 1.3
STATE = np.array([0.9, -0.5, 0.4, 0.3, 0.8, 0.5])
ON = coordinates.from_cartesian(STATE)
OFF = ON + np.array([0.2, 0.1, -0.1, 0.3, -0.2, 0.1, 0, 0])  # |q| ≠ 1 and q·p ≠ 0
PUSH = np.array([0.03, -0.02, 0.05])
VARIABLES = pytest.mark.parametrize("variable", ["t", "s", "tau"])


def close(actual, expected, tolerance=1e-13):
    np.testing.assert_allclose(actual, expected, rtol=0, atol=tolerance)


def jacobian(function, x):
    return np.array([np.imag(function(x + 1e-30j * unit)) * 1e30 for unit in np.eye(len(x))]).T


def integral(rates, start, end):
    return solve_ivp(rates, (0, end), start, "DOP853", rtol=1e-13, atol=1e-14).y[:, -1]


def length(a):
    return np.sqrt(a @ a)


def flow(x, tau, simplified=False):
    """Written out again, so that it takes complex numbers."""
    q, p, u, w = x[:3], x[3:6], x[6], x[7]
    size = length(p if simplified else np.cross(q, p))
    dq, dp = (p, -(size**2) * q) if simplified else ((q @ q) * p - (q @ p) * q, (q @ p) * p - (p @ p) * q)
    c, s, kappa = np.cos(tau), np.sin(tau), MU / size**2
    return np.r_[
        q * c + dq * s / size,
        p * c + dp * s / size,
        (u - kappa) * c + w * s / size + kappa,
        w * c - size * (u - kappa) * s,
    ]


def potential(u):
    return -MU * u + 0.1 * u**3, -MU + 0.3 * u**2


def energy(z):
    q, p, u, p_u = z[:3], z[3:6], z[6], z[7]
    return 0.5 * u**2 * ((q @ q) * (p @ p) - (q @ p) ** 2 + u**2 * p_u**2) + potential(u)[0]


def newton(central=lambda u: potential(u)[1], push=PUSH):
    return lambda t, y: np.r_[y[3:], central(1 / length(y[:3])) * y[:3] / length(y[:3]) ** 3 + push]


@pytest.mark.parametrize(("n", "m"), [(-1, -1), (-1, 0), (1, 0), (2, 1.5)])
def test_family_is_the_canonical_extension_of_its_point_map(n, m):
    z = coordinates.to_canonical(OFF)
    point, momenta = np.r_[z[:3], z[6]], np.r_[z[3:6], z[7]]

    def position_and_constraint(a):
        return np.r_[a[3] ** n * length(a[:3]) ** m * a[:3], length(a[:3]) - 1]

    velocity = np.linalg.solve(jacobian(position_and_constraint, point).T, momenta)[:3]
    close(coordinates.family_to_cartesian(z, n, m), np.r_[position_and_constraint(point)[:3], velocity])
    z = coordinates.family_from_cartesian(STATE, n, m)
    close(coordinates.family_to_cartesian(z, n, m), STATE)
    close(z[:3] @ z[3:6], (m + 1) / n * z[6] * z[7])  # the multiplier is zero


def test_generalized_forces_do_the_same_work():
    slopes = jacobian(lambda a: a[:3] / length(a[:3]) / a[3], np.r_[OFF[:3], OFF[6]])
    close(coordinates.generalized_forces(OFF, PUSH), PUSH @ slopes)


def test_hamiltonian_is_the_energy():
    state = coordinates.to_cartesian(OFF)
    expected = 0.5 * state[3:] @ state[3:] + potential(1 / length(state[:3]))[0]
    close(dynamics.hamiltonian(coordinates.to_canonical(OFF), potential=potential), expected)
    close(dynamics.hamiltonian(coordinates.to_canonical(ON), MU), 0.5 * STATE[3:] @ STATE[3:] - MU / length(STATE[:3]))


@VARIABLES
@pytest.mark.parametrize("canonical", [False, True])
def test_equations_of_motion_follow_newton(variable, canonical):
    rates = dynamics.canonical_rates if canonical else dynamics.rates
    end = integral(
        lambda _, y: np.r_[rates(y[:8], PUSH, variable, potential=potential), dynamics.time_rate(y[:8], variable)],
        np.r_[coordinates.to_canonical(OFF) if canonical else OFF, 0],
        2.0,
    )
    x = coordinates.from_canonical(end[:8]) if canonical else end[:8]
    close(coordinates.to_cartesian(x), integral(newton(), coordinates.to_cartesian(OFF), end[8]), 1e-11)
    close([length(x[:3]), x[:3] @ x[3:6]], [length(OFF[:3]), OFF[:3] @ OFF[3:6]], 1e-11)


@VARIABLES
def test_extended_phase_space_is_hamiltonian_even_off_shell(variable):
    def scale(y):
        return {"t": 1, "s": y[6] ** -2, "tau": y[6] ** -2 / length(np.cross(y[:3], y[3:6]))}[variable]

    y = np.r_[coordinates.to_canonical(OFF), 5.0, 0.7]
    slope = jacobian(lambda y: scale(y) * (energy(y) + y[9]), y)
    close(dynamics.extended_hamiltonian(y, variable, potential=potential), scale(y) * (energy(y) + y[9]))
    expected = np.r_[slope[3:6], -slope[:3], slope[7], -slope[6], slope[9], -slope[8]]
    close(dynamics.extended_rates(y, variable=variable, potential=potential), expected)
    y[9] = -energy(y)
    end = integral(lambda _, y: dynamics.extended_rates(y, PUSH, variable, potential=potential), y, 2.0)
    close(end[9], -energy(end), 1e-11)


@pytest.mark.parametrize("k2", [0.0, 0.3, -0.4, float(ON[3:6] @ ON[3:6]), 1.8])
def test_manev_flow(k2):
    def rates(_, y):
        return np.r_[newton(lambda u: -MU - k2 * u, 0)(0, y[:6]) * (y[:3] @ y[:3]) / length(ON[3:6])]

    close(coordinates.to_cartesian(coordinates.manev_flow(ON, 1.4, k2, MU)), integral(rates, STATE, 1.4), 1e-11)


@pytest.mark.parametrize("simplified", [False, True])
@pytest.mark.parametrize("x", [ON, OFF])
def test_flows_and_their_matrices(x, simplified):
    close(coordinates.kepler_flow(x, 2.2, MU, simplified=simplified), flow(x, 2.2, simplified))
    close(coordinates.kepler_stm(x, 2.2, MU, simplified=simplified), jacobian(lambda x: flow(x, 2.2, simplified), x))


def test_phi_solves_the_equations_of_motion():
    close(coordinates.kepler_flow(OFF, 2.2, MU), integral(lambda _, x: dynamics.rates(x, mu=MU), OFF, 2.2), 1e-11)


def test_inverse_matrices():
    close(coordinates.kepler_stm(OFF, 2.2, MU, inverse=True) @ coordinates.kepler_stm(OFF, 2.2, MU), np.eye(8))
    back, forth = (coordinates.kepler_stm(ON, 2.2, MU, simplified=True, inverse=inverse) for inverse in (True, False))
    tangents = np.linalg.svd(jacobian(lambda x: np.r_[x[:3] @ x[:3], x[:3] @ x[3:6]], ON))[2][2:].T
    close(back @ forth @ tangents, tangents)
    assert np.abs(back @ forth - np.eye(8)).max() > 0.1  # the limit that the docs state


def test_psi():
    def canonical_flow(z):
        x = flow(np.r_[z[:7], z[7] * z[6] ** 2], 2.2)
        return np.r_[x[:7], x[7] / x[6] ** 2]

    z = coordinates.to_canonical(OFF)
    close(coordinates.canonical_stm(z, 2.2, MU), jacobian(canonical_flow, z), 1e-12)
    close(coordinates.canonical_stm(z, 2.2, MU, inverse=True) @ jacobian(canonical_flow, z), np.eye(8), 1e-12)


def test_basis_and_conserved_vectors():
    r, v = coordinates.to_cartesian(OFF).reshape(2, 3)
    momentum, outward = np.cross(r, v), r / length(r)
    normal = momentum / length(momentum)
    close(coordinates.lvlh(OFF), [outward, np.cross(normal, outward), normal])
    along = coordinates.kepler_flow(OFF, [0, 1, 2], MU)
    close(coordinates.eccentricity_vector(along, MU), [np.cross(v, momentum) / MU - outward] * 3)
    close(coordinates.hamilton_vector(along, MU), [v / MU - np.cross(normal, outward) / length(momentum)] * 3)


@pytest.mark.parametrize(("start", "simplified"), [(ON, True), (ON, False), (OFF, False)])
def test_element_rates_follow_newton(start, simplified):
    def rates(_, y):
        return elements.time_rates(y[:8], y[8], PUSH, MU, simplified=simplified)

    end = integral(rates, np.r_[start, 0], 3.0)
    expected = integral(newton(lambda u: -MU), coordinates.to_cartesian(start), 3.0)
    close(coordinates.to_cartesian(flow(end[:8], end[8])), expected, 1e-11)


def test_alternative_elements():
    def alternative(x):
        return np.r_[x[:6], x[6] - MU / (x[3:6] @ x[3:6]), x[7] / length(x[3:6])]

    close(elements.to_alternative(ON, MU), alternative(ON))
    close(elements.from_alternative(alternative(ON), MU), ON)
    expected = jacobian(alternative, ON) @ elements.rates(ON, 0.8, PUSH, MU)
    close(elements.alternative_rates(alternative(ON), 0.8, PUSH, MU), expected)


@pytest.mark.parametrize(
    "function",
    [
        coordinates.kepler_flow,
        coordinates.kepler_stm,
        coordinates.canonical_stm,
        lambda x, tau: coordinates.kepler_stm(x, tau, simplified=True, inverse=True),
        lambda x, tau: elements.time_rates(x, tau, PUSH, simplified=False),
        lambda x, tau: elements.alternative_rates(x, tau, PUSH),
        lambda x, tau: dynamics.canonical_rates(x, np.multiply.outer(tau, PUSH)),
    ],
)
def test_leading_axes_broadcast(function):
    x, tau = (
        coordinates.from_cartesian([[7000, 0, 0, 1, 7, 2], [0, 9000, 100, -6, 0, 1]]),
        np.array([[0.1], [0.5], [2]]),
    )
    np.testing.assert_allclose(
        function(x, tau), [[function(one, t) for one in x] for t in tau[:, 0]], rtol=1e-12, atol=1e-12
    )


def test_the_papers_example():
    a, e, i, j2 = 8597.67038, 0.2, np.radians(20), 1.082638e-3
    body, motion = po.Body(po.EARTH.mu, po.EARTH.radius, j2), np.sqrt(po.EARTH.mu / a**3)
    start, times = (
        po.classical.to_cartesian([a, e, i, *np.radians([135, 70, 0])]),
        np.linspace(0, 20 * np.pi / motion, 2001),
    )
    ours, mee = (
        po.propagate(start, times, body=body, formulation=f, method="rk45", tol=1e-13) for f in ("projective", "mee")
    )
    assert 0 < np.linalg.norm((ours.states - mee.states)[:, :3], axis=1).max() < 1e-5
    node, perigee = np.polyfit(times, np.unwrap(po.classical.from_cartesian(ours.states)[:, 3:5], axis=0), 1)[0]
    rate = 1.5 * motion * j2 * (body.radius / (a * (1 - e * e))) ** 2
    assert node == pytest.approx(-rate * np.cos(i), rel=0.01)
    assert perigee == pytest.approx(rate * (2 - 2.5 * np.sin(i) ** 2), rel=0.01)
