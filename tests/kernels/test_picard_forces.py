"""Whole-revolution steps under the forces that are held.

The truth is Cowell's equations at a tight tolerance, which tests/forces holds to other software.
"""

from functools import cache

import numpy as np
import pytest

import projorb_fast as po
from support import MU, RADIUS, from_classical, miss, radius

pytestmark = pytest.mark.filterwarnings("ignore::projorb_fast.ProjorbWarning")
EVERYTHING = [po.Gravity(8), po.Sun(), po.Moon(), po.Drag(0.01), po.RadiationPressure(0.05)]
MODELS = {
    "20x20": [po.Gravity(20)],
    "everything": EVERYTHING,
    "sunlight": [po.RadiationPressure(0.1)],
    "drag": [po.J2(), po.Drag(0.01)],
    "burns": [po.J2(), po.Thrust([1e-7, 3e-7, -2e-7], start=-9000, stop=20500), po.Impulse(13000, [0.01, 0.02, 0.1])],
}
CLASSES = {
    "low": ((300, 1500), (0, 0.02)),
    "eccentric": ((400, 5000), (0.02, 0.75)),
    "high": ((19000, 36000), (0, 0.02)),
}


def run(states, times, forces, **options):
    return po.propagate(states, times, epoch="2025-03-15", forces=forces, **options)


@cache
def drawn(kind):
    """States, and times from two revolutions back to five ahead."""
    rng, (heights, eccentricities) = np.random.default_rng(3), CLASSES[kind]
    e = rng.uniform(*eccentricities, 32)
    a, tilts = (RADIUS + rng.uniform(*heights, 32)) / (1 - e), np.r_[0, np.pi / 2, np.pi, rng.uniform(0, np.pi, 29)]
    states = np.array([from_classical(*shape, *rng.uniform(0, 7, 3)) for shape in zip(a, e, tilts, strict=True)])
    return states, np.linspace(-2, 5, 50) * 2 * np.pi * np.sqrt(np.median(a) ** 3 / MU)


@cache
def truth(model, kind):
    return run(*drawn(kind), MODELS[model], formulation="cowell", tol=1e-15).states


@pytest.mark.parametrize("tol", [1e-5, 1e-8, 1e-10])
@pytest.mark.parametrize("kind", CLASSES)
@pytest.mark.parametrize(
    ("model", "formulation"), [*((model, "projective") for model in MODELS), ("everything", "mee-longitude")]
)
def test_errors_are_no_worse_than_dop853s(model, formulation, kind, tol):
    options, expected = {"formulation": formulation, "tol": tol}, truth(model, kind)
    ours, theirs = (run(*drawn(kind), MODELS[model], method=method, **options) for method in ("picard", "dop853"))
    errors = [(miss(result.states, expected) / radius(expected)).max() for result in (ours, theirs)]
    assert errors[0] <= 3 * errors[1]
    assert np.any(ours.evaluations != theirs.evaluations)


@pytest.mark.parametrize("degree", [8, 20, 70])
def test_a_field_is_never_aliased(degree):
    states = drawn("low")[0][:16]
    expected = run(states, 43200, [po.Gravity(degree)], formulation="cowell", tol=1e-14).states
    for tol in (1e-3, 1e-6):
        result = run(states, 43200, [po.Gravity(degree)], method="picard", tol=tol)
        taken = result.evaluations != run(states, 43200, [po.Gravity(degree)], method="dop853", tol=tol).evaluations
        assert taken.any() or tol > 1e-4
        assert miss(result.states, expected)[taken].max(initial=0) < 5e-3


@pytest.mark.parametrize(
    ("a", "beta"), [(42164, 8.9), (42164, 8.6), (42164, 8.3), (42164, 0), (7000, 20), (7000, 65.4)]
)
@pytest.mark.parametrize("direction", [1, -1])
def test_eclipses_anywhere_in_a_revolution(a, beta, direction):
    # The Sun is `beta` degrees out of the plane at the middle of the run. Some start in or at the edge of the shadow.
    period, night = 2 * np.pi * np.sqrt(a**3 / MU), np.array([-0.99504, 0.09122, 0.03954])
    ahead = np.cross([0, 0, 1], night) / np.linalg.norm(night[:2])
    middle = np.cos(np.radians(beta)) * night + np.sin(np.radians(beta)) * np.cross(night, ahead)
    edge = np.arccos(min(1.0, np.sqrt(1 - (RADIUS / a) ** 2) / np.cos(np.radians(beta)))) / (2 * np.pi)
    phases = np.r_[0, edge, -edge, 0.5 * edge, 0.3, 0.5, 0.9]
    states = po.kepler(np.r_[a * middle / np.linalg.norm(middle), np.sqrt(MU / a) * ahead], phases * period)
    end, options = direction * 1.6 * period, {"formulation": "cowell", "tol": 1e-13}
    expected, unshaded = (run(states, end, [po.RadiationPressure(0.1, shade)], **options) for shade in (True, False))
    ours = run(states, end, [po.RadiationPressure(0.1)], method="picard", tol=1e-8)
    assert ours.evaluations.max() < 400
    assert miss(ours.states, expected.states).max() < 0.02 * miss(unshaded.states, expected.states).max()


@pytest.mark.parametrize("formulation", ["projective", "mee-longitude"])
def test_bits_depend_on_nothing_else(formulation):
    states, times = np.vstack([drawn(kind)[0][:20] for kind in CLASSES]), np.linspace(-3e4, 2e5, 61)
    whole = run(states, times, EVERYTHING, formulation=formulation)
    order = np.random.default_rng(0).permutation(len(states))
    shuffled = run(states[order], times[::7], EVERYTHING, formulation=formulation, threads=1)
    np.testing.assert_array_equal(shuffled.states, whole.states[order, ::7])
    for row in range(0, len(states), 3):
        np.testing.assert_array_equal(
            run(states[row], times[row], EVERYTHING, formulation=formulation).states, whole.states[row, row]
        )


@pytest.mark.parametrize("acceleration", [-3e-6, 1e-5, 1e-3])
def test_a_spiral_goes_over_to_dop853_unnoticed(acceleration):
    state, times = from_classical(7600, 0.001, 1, 2, 3, 4), np.linspace(0, 7e5, 200)
    forces = [po.J2(), po.Thrust([0, acceleration, 0])]
    ours, theirs = (po.propagate(state, times, forces=forces, method=method, stm=True) for method in ("auto", "dop853"))
    expected = po.propagate(state, times, forces=forces, formulation="cowell", tol=1e-14, stm=True)
    assert ours.status == expected.status
    assert ours.stop_time == pytest.approx(expected.stop_time, abs=0.01, nan_ok=True)
    assert np.nanmax(miss(ours.states, expected.states)) <= 3 * np.nanmax(miss(theirs.states, expected.states))
    known = np.isfinite(expected.states[:, 0])
    assert (np.abs(ours.stm - expected.stm).max(axis=(1, 2)) <= 1e-5 * np.abs(expected.stm).max(axis=(1, 2)))[
        known
    ].all()


@pytest.mark.parametrize(("tol", "limit"), [(1e-7, 1e-5), (1e-10, 2e-7)])
def test_transition_matrix(tol, limit):
    states = drawn("low")[0]
    ours, expected = (
        run(states, 43200, EVERYTHING, stm=True, **options)
        for options in ({"tol": tol}, {"tol": 1e-14, "method": "dop853"})
    )
    assert (np.abs(ours.stm - expected.stm).max(axis=(1, 2)) < limit * np.abs(expected.stm).max(axis=(1, 2))).all()
    np.testing.assert_array_equal(ours.states, run(states, 43200, EVERYTHING, tol=tol).states)
    np.testing.assert_array_equal(ours.stm[5], run(states[5], 43200, EVERYTHING, tol=tol, stm=True).stm)


@pytest.mark.parametrize(
    ("elements", "forces", "tol"),
    [
        ((26560, 0.005, 0.96, 1, 2, 3), [po.Gravity(8)], 1e-10),
        ((42125.4, 0.0004, 1.6504, 2.1108, 0.9438, 2.8281), [po.Gravity(8), po.Sun(), po.Moon()], 1e-10),
        ((15164.7, 0.5046, 0.9747, 5.0009, 1.4484, 0.3267), [po.Gravity(8)], 1e-11),
    ],
    ids=["navigation", "geosynchronous", "eccentric"],
)
def test_a_month_of_a_resonant_or_eccentric_orbit(elements, forces, tol):
    state, times = from_classical(*elements), np.linspace(0, 40 * 86400, 101)
    expected = run(state, times, forces, formulation="cowell", tol=1e-15).states
    ours, theirs = (run(state, times, forces, method=method, tol=tol).states for method in ("picard", "dop853"))
    assert miss(ours, expected).max() <= 3 * miss(theirs, expected).max()


def test_about_two_evaluations_a_node():
    state = from_classical(6900, 0.001, 1, 2, 3, 4)
    ours, theirs = (run(state, 86400, EVERYTHING, method=method).evaluations for method in ("auto", "dop853"))
    assert ours < 100 * 15.2 < 0.3 * theirs
