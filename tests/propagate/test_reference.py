"""The projective formulation against solutions from other software."""

from dataclasses import replace

import numpy as np
import pytest

import projorb_fast as po
from support import RADIUS, each_case, miss, radius

each_method = pytest.mark.parametrize("method", ["picard", "dop853", "rk45"])


def run(case, **options):
    j2 = case["forces"].get("j2")
    body = replace(po.EARTH, j2=j2 or 0)
    return po.propagate(case["state"], case["times"], body=body, forces=[po.J2()] if j2 else (), **options)


@each_method
@each_case("kepler/", "j2/")
def test_tight_tolerance(case, method):
    result, expected = run(case, tol=1e-13, method=method), np.array(case["states"])
    assert result.status is po.Status.OK
    assert np.all(miss(result.states, expected) <= 1e-9 * radius(expected))
    assert np.all(miss(result.states[:, 3:], expected[:, 3:]) <= 1e-9 * radius(expected[:, 3:]))


@each_method
@each_case("kepler/", "j2/")
def test_default_tolerance(case, method):
    assert np.all(miss(run(case, method=method).states, case["states"]) <= 1e-3 + 1e-8 * radius(case["states"]))


@each_method
@pytest.mark.parametrize("direction", [1, -1])
@each_case("impact/")
def test_impact_time(case, direction, method):
    flip, expected = np.repeat([1, direction], 3), direction * case["impact_time"]
    times = expected + direction * np.array([-1e-3, 1e-3, 1e5])
    with pytest.warns(po.ProjorbWarning, match="IMPACT"):
        result = po.propagate(flip * case["state"], times, tol=1e-13, method=method)
    assert result.status is po.Status.IMPACT
    assert result.stop_time == pytest.approx(expected, abs=1e-6)
    assert RADIUS < radius(result.states[0]) < RADIUS + 0.01
    assert miss(result.states[0], case["impact_state"]) < 0.011
    assert np.isnan(result.states[1:]).all()


@each_case("impact/")
def test_impact_after_the_last_time_is_none(case):
    assert po.propagate(case["state"], case["impact_time"] - 0.01).status is po.Status.OK


@each_case("pole/")
def test_j2_acts_about_the_true_pole(case):
    assert miss(po.propagate(case["state"], case["times"], epoch=case["epoch"]).states, case["states"]).max() < 3e-3
    assert miss(po.propagate(case["state"], case["times"]).states, case["states"]).max() > 5
