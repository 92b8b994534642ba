"""What error control cannot see coming: the field and the air at perigee, the Moon, and strong thrust."""

from functools import cache

import numpy as np
import pytest

import projorb_fast as po
from hard_orbits import EPOCH, flybys, moon, past_the_moon, transfer_orbits
from support import miss, mixed_batch, scipy_orbit

DAY = 86400.0


@pytest.mark.parametrize(("tol", "km"), [(1e-8, 3e-3), (1e-10, 1e-3)])
def test_a_transfer_orbit_under_the_full_field(tol, km):
    start = [-8597.8726, 6383.3941, 21932.3643, 0.8571, -0.8309, 3.8603]
    result = po.propagate(start, 3 * DAY, epoch="2026-03-20", forces=[po.Gravity(70)], tol=tol)
    assert miss(result.states[:3], [7306.9237, -5892.2160, -4316.2203]) < km  # by SciPy


@pytest.mark.parametrize("apogee", [1500, 8000, 35786, 150_000])
@pytest.mark.parametrize("forces", [[po.Gravity(70)], [po.J2(), po.Drag(0.02)]], ids=["field", "air"])
def test_eccentric_orbits_forward_and_backward(apogee, forces):
    states, options = transfer_orbits(16, apogee), {"times": [-DAY, 3 * DAY], "epoch": EPOCH, "forces": forces}
    newton = po.propagate(states, formulation="cowell", step=10.0 if len(forces) == 1 else 2.0, **options).states
    for method in ("auto", "picard", "dop853"):
        assert miss(po.propagate(states, method=method, **options).states, newton).max() < 1e-3


@cache
def flyby_cases(direction):
    starts = flybys(24)
    starts[:, 3:] = moon(0)[3:] + direction * (starts[:, 3:] - moon(0)[3:])
    return starts, *map(np.array, zip(*(past_the_moon(start, direction * 2 * DAY) for start in starts), strict=True))


@pytest.mark.filterwarnings("ignore:.* orbits stopped early")
@pytest.mark.parametrize("direction", [1, -1])
@pytest.mark.parametrize(
    ("options", "km"),
    [
        ({}, 0.01),
        ({"tol": 1e-6}, 30),
        ({"step": 0.02}, 1),
        ({"step": 0.5}, 10),
        ({"step": 0.02, "formulation": "mee-longitude"}, 10),
        ({"step": 30_000, "formulation": "cowell"}, 1),
    ],
    ids=str,
)
def test_lunar_flybys(direction, options, km):
    starts, expected, impacts = flyby_cases(direction)
    result = po.propagate(starts, direction * 2 * DAY, epoch=EPOCH, forces=[po.Moon()], **options)
    assert result.status.tolist() == np.isfinite(impacts).tolist()
    assert np.nanmax(miss(result.states[:, :3], expected)) < km


@pytest.mark.parametrize("options", [{}, {"tol": 1e-5}, {"step": 0.02}, {"formulation": "cowell"}], ids=str)
def test_the_moon_has_a_surface(options):
    through, inside = [319342.054, 100089.337, 66371.579, 0.634, 0.889, 0.465], moon(0) + np.r_[500, 0, 0, 0, 0, 1]
    with pytest.warns(po.ProjorbWarning, match="2 IMPACT .*Moon"):
        result = po.propagate([through, inside], [23000, DAY], epoch=EPOCH, forces=[po.Moon()], **options)
    np.testing.assert_allclose(result.stop_time, [23752.8, 0], atol=0.1)
    assert np.isnan(result.states[..., 0]).tolist() == [[False, True], [True, True]]
    assert po.propagate(through, DAY, epoch=EPOCH, forces=[po.Moon()], min_radius=0).status == po.Status.OK


def test_a_fixed_step_in_a_longitude_that_stalls():
    start = [317726.0744, 99406.089, 63047.6723, 0.555, 0.6993, 0.5428]
    result = po.propagate(start, DAY, epoch=EPOCH, forces=[po.Moon()], formulation="mee-longitude", step=0.02)
    assert miss(result.states[:3], past_the_moon(start, DAY)[0]) < 1


def test_grazing_the_moon():
    starts = flybys(16, seed=1, closest=(1200, 2400))
    impacts = [past_the_moon(start, 2 * DAY)[1] for start in starts]
    assert 3 < np.isfinite(impacts).sum() < 13
    with pytest.warns(po.ProjorbWarning, match="IMPACT"):
        result = po.propagate(starts, 2 * DAY, epoch=EPOCH, forces=[po.Moon()])
    np.testing.assert_allclose(result.stop_time, impacts, atol=0.01)


@pytest.mark.parametrize("options", [{}, {"step": 0.01}], ids=str)
def test_variables_that_cannot_take_a_step_give_way_to_cowell(options):
    start, burn = [0, 30000, 30000, -1.6, 0, 0], po.Thrust([0, 0, -1e-3], start=0, stop=600)
    result = po.propagate(start, 3600, formulation="mee-longitude", forces=[po.J2(), burn], **options)
    assert miss(result.states[:3], [-5341.22629, 30335.96272, 27624.72824]) < 1e-4


def test_short_burns_and_their_transition_matrix_in_true_longitude():
    rng = np.random.default_rng(0)
    states = mixed_batch(40) * np.repeat([5, 5**-0.5], 3)
    forces = [po.J2(), po.Thrust(rng.normal(0, 1e-3, (40, 3)), "inertial", 100, 700)]
    ours, newton = (
        po.propagate(states, 3600, formulation=name, forces=forces, stm=True, tol=1e-12)
        for name in ("mee-longitude", "cowell")
    )
    assert miss(ours.states, newton.states).max() < 1e-5
    gap, size = (np.linalg.norm(m.reshape(-1, 2, 3, 2, 3), axis=(2, 4)) for m in (ours.stm - newton.stm, newton.stm))
    assert (gap / size).max() < 1e-6


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("options", [{}, {"tol": 1e-5}, {"formulation": "cowell", "step": 600}], ids=str)
def test_braking_to_a_standstill_ends_at_once(sign, options):
    start, push = np.array([42164, 0, 0, 0, 3.0747, 0]), -1e-3 * sign

    def momentum(t, y):
        return np.cross(y[:3], y[3:])[2]

    def braking(t, r, v):
        return push * np.cross([0, 0, 1], r) / np.linalg.norm(r)

    times = sign * np.arange(0, 3200.0)
    still = times[np.argmax([momentum(0, y) < 0 for y in scipy_orbit(start, times, braking)])]
    with pytest.warns(po.ProjorbWarning, match="RTN axes are undefined"):
        result = po.propagate(start, sign * 20_000, forces=[po.Thrust([0, push, 0])], **options)
    assert (result.stop_time, result.evaluations < 3000) == (pytest.approx(still, abs=1), True)
