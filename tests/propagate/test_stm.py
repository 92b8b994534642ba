"""The state transition matrix."""

import numpy as np
import pytest

import projorb_fast as po
from cases import solve
from projorb_kernels.formulations import FORMULATIONS
from support import J2, each_case, from_classical, mixed_batch


def worst_block(actual, expected):
    error, size = (np.linalg.norm(np.reshape(m, (-1, 2, 3, 2, 3)), axis=(2, 4)) for m in (actual - expected, expected))
    return (error / size).max()


def differences(state, times, scale=1.0, **options):
    nudges = np.diag(np.repeat([1e-2, 1e-5], 3) * scale)
    above, below = (po.propagate(state + sign * nudges, times, tol=1e-14, **options).states for sign in (1, -1))
    return (above - below).transpose(1, 2, 0) / (2 * np.diag(nudges))


@each_case("stm/")
@pytest.mark.parametrize(
    ("formulation", "method"),
    [
        *((name, "dop853") for name in FORMULATIONS),
        ("projective", "rk45"),
        ("projective", "picard"),
        ("mee-longitude", "picard"),
    ],
)
def test_reference(case, formulation, method):
    assert (
        worst_block(solve(case, tol=1e-13, stm=True, formulation=formulation, method=method).stm, np.array(case["stm"]))
        < 1e-8
    )


def brake(t, r, v, params):
    return -1e-8 * np.cos(t / 2000 + r[0] / 7000) * v


@pytest.mark.parametrize(
    "forces",
    [
        [po.Gravity(6, 6), po.Sun(), po.Moon(), po.Drag(0.05), po.RadiationPressure(5.0)],
        [
            po.Zonal([J2, -2e-4, 1e-4]),
            po.Thrust([1e-6, 2e-6, -3e-6], stop=4000),
            po.Impulse(-900, [0.1, 0.05, 0.2]),
            po.Impulse(5000, [0, 0.1, -0.3]),
        ],
        [po.Custom(brake)],
    ],
)
def test_every_force_against_differences(forces):
    state, times = from_classical(7400, 0.09, 1, 2, 3, 4), [12000, -3000]
    options = {"epoch": "2025-06-15", "forces": forces}
    # The penumbra's edges are rough: smaller nudges would give differences with more noise than the limit.
    expected = differences(state, times, 10.0, **options)
    assert worst_block(po.propagate(state, times, tol=1e-14, stm=True, **options).stm, expected) < 2e-7


def test_it_carries_on_through_cowells_equations():
    state = np.array([7000, 0, 0, 12, 1e-3, 0])
    assert worst_block(po.propagate(state, [900], tol=1e-13, stm=True).stm, differences(state, [900])) < 1e-7


def test_shapes_failures_and_bits():
    batch, times = np.vstack([mixed_batch(20), [7000, 0, 0, 0, 5, 0]]), [9000, 0, -100]
    with pytest.warns(po.ProjorbWarning, match="1 IMPACT"):
        result, without = po.propagate(batch, times, stm=True), po.propagate(batch, times)
    np.testing.assert_array_equal(result.states, without.states)
    np.testing.assert_array_equal(result.stm[:, 1], np.broadcast_to(np.eye(6), (21, 6, 6)))
    np.testing.assert_array_equal(result.stm[7, 0], po.propagate(batch[7], 9000, stm=True).stm)
    assert np.isnan(result.stm[-1, 0]).all()
    assert without.stm is None
