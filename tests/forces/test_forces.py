"""The forces against reference solutions and independent integrations."""

import math
from dataclasses import replace

import numpy as np
import pytest

import projorb_fast as po
from cases import solve
from projorb_kernels.formulations import FORMULATIONS
from support import (
    CASES,
    J2,
    LOW,
    each_case,
    from_classical,
    miss,
    mixed_batch,
    radius,
    scipy_orbit,
)

EPOCH = "2025-06-15T03:00:00"
ISS = from_classical(6790, 0.001, 0.9, 1, 2, 3)


@each_case("zonal/")
def test_zonal(case):
    size = radius(case["states"])
    assert np.all(miss(solve(case, tol=1e-13).states, case["states"]) <= 1e-9 * size)
    assert np.all(miss(solve(case).states, case["states"]) <= 1e-3 + 1e-8 * size)


@each_case("drag/", "thrust/")
def test_drag_and_thrust(case):
    assert np.all(miss(solve(case, tol=1e-13).states, case["states"]) <= 1e-8 * radius(case["states"]))


ALLOWED = {
    "stiefel": 0.1,
    "pole": 3,
    "field": 0.05,
    "lunisolar": 3,
    "sunlight": 3,
    "measured": 1.5 * np.array([2.2, 6.9, 22, 52]),
}


@each_case(*ALLOWED)
def test_within_metres(case):
    allowed = next(metres for prefix, metres in ALLOWED.items() if case["name"].startswith(prefix))
    assert np.all(1e3 * miss(solve(case, tol=1e-13).states, case["states"]) <= allowed)


def test_the_built_in_stiefel_scheifele_case_is_the_reference_one():
    from projorb_fast._compare.cases import CASES as BUILT_IN

    state, span, arguments = BUILT_IN["stiefel-scheifele"]
    assert (
        miss(po.propagate(state, span, tol=1e-13, **arguments).states, CASES["stiefel-scheifele"]["states"][0]) < 1e-4
    )


def weak_spring(t, r, v, params):
    return -params[0] * math.cos(t / 1000) * r if r[2] > -1e9 else 0 * r


def everything(count=None):
    share = 1.0 if count is None else np.linspace(0.5, 1, count)
    return [
        *(po.Gravity(4, 3), po.Sun(), po.Moon(), po.Drag(0.02 * share), po.RadiationPressure(0.02 * share)),
        po.Thrust(np.multiply.outer(share, [1e-7, 2e-7, -1e-7])),
        po.Impulse(5000, np.multiply.outer(share, [0, 1e-3, 1e-3])),
        po.Custom(weak_spring, np.multiply.outer(share, [1e-11])),
    ]


@pytest.mark.parametrize("formulation", [name for name in FORMULATIONS if name != "cowell"])
def test_every_force_in_every_formulation(formulation):
    ours, newton = (
        po.propagate(ISS, [-20000, 50000], epoch=EPOCH, forces=everything(), formulation=name, tol=1e-13).states
        for name in (formulation, "cowell")
    )
    assert miss(ours, newton).max() < 1e-5


@pytest.mark.parametrize("formulation", FORMULATIONS)
def test_thrust_in_every_formulation_against_scipy(formulation):
    rtn, inertial = np.array([2e-5, 3e-5, -4e-5]), np.array([-1e-5, 2e-5, 3e-5])

    def push(t, r, v):
        axes = np.array([r, np.cross(np.cross(r, v), r), np.cross(r, v)])
        return rtn @ (axes / np.linalg.norm(axes, axis=1, keepdims=True)) + inertial

    forces = [po.Thrust(rtn), po.Thrust(inertial, "inertial")]
    result = po.propagate(ISS, 9000, forces=forces, formulation=formulation, tol=1e-13)
    assert miss(result.states, scipy_orbit(ISS, [9000], push)) < 1e-6


def test_bits_depend_neither_on_the_batch_nor_on_the_span():
    batch, forces = mixed_batch(20), everything(20)
    whole = po.propagate(batch, [-4e5, 6e4, 9e5], epoch=EPOCH, forces=forces)
    for row in (0, 13):
        alone = po.propagate(batch[row], 6e4, epoch=EPOCH, forces=[force._part(row) for force in forces])
        np.testing.assert_array_equal(alone.states, whole.states[row, 1])


def test_zonal_with_j2_alone_is_j2_about_the_true_pole():
    case = CASES["pole/iss"]
    result = po.propagate(case["state"], case["times"], epoch=case["epoch"], forces=[po.Zonal([J2])])
    assert miss(result.states, case["states"]).max() < 3e-3


def test_past_the_orientation_table():
    with pytest.warns(po.ProjorbWarning, match="astropy-iers-data") as caught:
        result = po.propagate(LOW, [-3600, 3600], epoch="2080-01-01", forces=[po.Gravity(2, 0)])
    assert len(caught) == 1
    assert miss(result.states, po.propagate(LOW, [-3600, 3600], epoch="2080-01-01").states).max() < 1e-3


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: [po.J2(), po.Gravity(4, 4)], "J2 twice"),
        (lambda: [po.Zonal([J2]), po.J2()], "J2 twice"),
        (lambda: [po.Sun()], "Sun needs a date"),
        (lambda: [po.Drag()], "cd_area_over_mass"),
        (lambda: [po.Drag(-1)], "negative"),
        (lambda: [po.Drag([0.1, 0.2])], "2 entries"),
        (lambda: [po.Gravity(71)], "at most 70"),
        (lambda: [po.Gravity(4, 5)], "order"),
        (lambda: [po.Thrust([1, 2])], "shape"),
        (lambda: [po.Thrust([0, 1, 0], start=5, stop=1)], "after start"),
        (lambda: [po.Impulse(0, [0, np.nan, 0])], "finite"),
        (lambda: [po.Drag(1, po.DensityTable([100, 200], [1e-9, 1e-8]))], "fall"),
    ],
)
def test_refusals(make, message):
    with pytest.raises(ValueError, match=message):
        po.propagate(LOW, 60, forces=make())


def test_earths_air_is_refused_elsewhere():
    with pytest.raises(ValueError, match="another body"):
        po.propagate(LOW, 60, body=replace(po.EARTH, mu=42828.0), forces=[po.Drag(0.01)])
