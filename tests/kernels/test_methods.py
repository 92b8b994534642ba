"""Orders of convergence, with fixed steps."""

from dataclasses import replace

import numpy as np
import pytest

import projorb_fast as po
from support import LOW, exact_kepler, from_classical, j2_acceleration, miss, scipy_orbit


def order(steps, errors):
    return np.polyfit(np.log(steps), np.log(errors), 1)[0]


@pytest.mark.parametrize(
    ("formulation", "method", "steps", "expected"),
    [
        ("projective", "rk45", np.geomspace(0.02, 0.08, 5), 5),
        ("projective", "dop853", np.geomspace(0.2, 0.6, 7), 8),
        ("cowell", "rk45", np.geomspace(8, 32, 5), 5),
        ("cowell", "dop853", np.geomspace(100, 300, 7), 8),
    ],
)
def test_global_order(formulation, method, steps, expected):
    # An oblate enough body keeps the errors clear of rounding.
    state, times = from_classical(9000, 0.15, 0.9, 1, 2, 3), np.linspace(7000, 9000, 41)
    truth = scipy_orbit(state, times, lambda t, r, v: j2_acceleration(r, 0.05), max_step=30)
    options = {"body": replace(po.EARTH, j2=0.05), "formulation": formulation, "method": method}
    errors = [miss(po.propagate(state, times, step=step, **options).states, truth).max() for step in steps]
    assert order(steps, errors) == pytest.approx(expected, abs=0.5)


@pytest.mark.parametrize(("method", "steps", "expected"), [("rk45", [10, 20, 40], 4), ("dop853", [150, 220, 300], 7)])
def test_interpolant_order(method, steps, expected):
    errors = []
    for step in steps:
        times = step * np.array([0.2, 0.4, 0.6, 0.8])
        result = po.propagate(LOW, times, forces=(), formulation="cowell", method=method, step=step)
        errors.append(miss(result.states, [exact_kepler(LOW, time) for time in times]).max())
    assert order(steps, errors) == pytest.approx(expected + 1, abs=0.3)  # within one step


@pytest.mark.parametrize(("method", "stages"), [("dop853", 12), ("rk45", 7)])
def test_fixed_step_is_in_the_formulations_variable(method, stages):
    state = from_classical(9000, 0.2, 1, 0, 0, 0)
    period = 2 * np.pi * np.sqrt(9000**3 / po.EARTH.mu)
    assert po.propagate(state, period, forces=(), method=method, step=0.1).evaluations == 63 * stages
    assert po.propagate(state, 995, forces=(), method=method, step=10, formulation="cowell").evaluations == 100 * stages
