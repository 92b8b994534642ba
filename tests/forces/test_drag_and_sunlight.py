"""Atmospheres, re-entry and eclipses."""

import erfa
import numpy as np
import pytest
from scipy.interpolate import CubicSpline

import projorb_fast as po
from element_sets import element_set, read_sets, sgp4_states
from support import (
    EXAMPLE,
    J2,
    MU,
    RADIUS,
    from_classical,
    miss,
    radius,
    scipy_orbit,
)


def test_density_table_over_the_ellipsoid():
    heights, densities = [100, 230, 300, 480, 900], [5e-7, 1e-10, 2e-11, 1e-12, 5e-15]
    curve = CubicSpline(heights, np.log(densities), bc_type="natural")

    def drag(t, r, v):
        wind = v - np.cross([0, 0, po.EARTH.rotation], r)
        height = erfa.gc2gde(RADIUS, po.EARTH.flattening, r)[2]
        return -500 * 0.02 * np.exp(curve(height)) * np.linalg.norm(wind) * wind

    start = from_classical(6800, 0.02, 1.4, 1, 2, 3)
    ours = po.propagate(start, [20000], forces=[po.Drag(0.02, po.DensityTable(heights, densities))], tol=1e-12).states
    expected = scipy_orbit(start, [20000], drag)
    assert miss(ours, expected) < 1e-4 * miss(po.kepler(start, 20000), expected)


def density_at(height, atmosphere):
    """From the decay of a circular orbit in still air."""
    a, body = RADIUS + height, po.Body(MU, RADIUS)
    end = po.propagate(
        from_classical(a, 0, 1, 0, 0, 0), 600, body=body, forces=[po.Drag(0.01, atmosphere)], tol=1e-14
    ).states
    return (a - po.classical.from_cartesian(end)[0]) / (600 * 10 * np.sqrt(MU * a))


@pytest.mark.parametrize(("height", "expected"), [(300, 2.418e-11), (400, 3.725e-12), (800, 1.170e-14)])
def test_standard_density(height, expected):
    assert density_at(height, None) == pytest.approx(expected, rel=1e-3, abs=0)


def test_an_uneven_table_keeps_falling():
    table = po.DensityTable([100, 150, 500, 1000], [5.297e-7, 2.07e-9, 6.967e-13, 3.019e-15])
    densities = [density_at(height, table) for height in range(200, 1101, 100)]
    assert np.all(np.diff(densities) < 0)
    assert densities[3] == pytest.approx(6.967e-13, rel=1e-3, abs=0)


@pytest.mark.parametrize("options", [{"tol": 1e-3}, {"step": 1.0}, {"tol": 1e-7, "formulation": "mee-longitude"}])
@pytest.mark.parametrize("speed", [1.5804, 1.5846])
def test_no_perigee_is_stepped_over(speed, options):
    def drag(t, r, v):
        return -500 * 0.02 * 5e-7 * np.exp((RADIUS + 100 - np.linalg.norm(r)) / 8) * np.linalg.norm(v) * v

    start, forces = [42378, 0, 0, 0, speed, 0], [po.Drag(0.02, po.Exponential(5e-7, 100, 8))]
    expected, ours = (
        scipy_orbit(start, [38000], drag, max_step=20),
        po.propagate(start, [38000], body=po.Body(MU, RADIUS), forces=forces, **options),
    )
    assert miss(ours.states, expected) < 1e-3 * miss(po.kepler(start, 38000), expected)


def test_msis_follows_the_sun():
    # CIRA-2012 has 5.7e-13 at 400 km for low solar activity, and 1.4e-11 for high.
    assert 3e-13 < density_at(400, po.Msis(65, 0)) < 9e-13
    assert 9e-12 < density_at(400, po.Msis(250, 45)) < 2e-11


def test_a_catalog_supplies_its_drag():
    catalog = po.read_catalog(EXAMPLE)[:3]
    assert catalog.cd_area_over_mass[0] == pytest.approx(2 * 0.14031e-3 / (2.461e-5 * 6378.135), rel=1e-4)
    catalog.cd_area_over_mass[:] = 0.03, -0.01, np.nan
    with pytest.warns(po.ProjorbWarning) as caught:
        result = po.propagate(catalog, 86400, forces=[po.Drag()])
    assert "negative B*" in str(caught[0].message)
    assert result.status.tolist() == [0, 0, po.Status.INVALID_STATE]
    expected = po.propagate(catalog, 86400, forces=[po.Drag([0.03, 0, 0])])
    np.testing.assert_array_equal(result.states[:2], expected.states[:2])


@pytest.mark.parametrize("air", [None, po.Exponential(3e-12, 400, 55), po.Msis(80, 4)], ids=["table", "one", "msis"])
@pytest.mark.parametrize("e", [0.001, 0.02, 0.7])
def test_bstar_decays_an_orbit_as_fast_as_sgp4(tmp_path, air, e):
    heights = np.array([350, 450, 600, 800, 1100] if e < 0.1 else [300, 350, 420])
    sets = [element_set(k, (RADIUS + height) / (1 - e), e, 20 * k + 25, 1e-4) for k, height in enumerate(heights)]
    catalog, days = read_sets(tmp_path, sets), 86400 * np.linspace(1.5, 2.5, 300)
    free, dragged = (po.propagate(catalog, days, forces=[po.J2(), po.Drag(ratio, air)]) for ratio in (0.0, None))
    ours = np.mean(semi_major_axis(free.states) - semi_major_axis(dragged.states), axis=1)
    theirs = []
    for k, record in enumerate(sets):
        without = element_set(k, (RADIUS + heights[k]) / (1 - e), e, 20 * k + 25, 0.0)
        axes = [semi_major_axis(sgp4_states(each, days)) for each in (without, record)]
        theirs.append(np.mean(axes[0] - axes[1]))
    np.testing.assert_allclose(ours, theirs, rtol=0.2)


def semi_major_axis(states):
    """From the energy with J2's share, which does not swing along the orbit."""
    r = radius(states)
    oblate = 0.5 * J2 * (RADIUS / r) ** 2 * (3 * (states[..., 2] / r) ** 2 - 1)
    return 1 / (2 * (1 - oblate) / r - radius(states[..., 3:]) ** 2 / MU)


@pytest.mark.parametrize("formulation", ["projective", "mee-longitude"])
def test_a_reentry_ends_and_stays_ended(formulation):
    starts = [from_classical(6530, 0.001, i, 1, 2, 3) for i in (0, 0.9, np.pi / 2, 2.5)] * 2
    forces = [po.J2(), po.Drag([0.01] * 4 + [1.0] * 4), po.Impulse(1e6, [5, 0, 0])]
    with pytest.warns(po.ProjorbWarning, match="8 IMPACT"):
        result = po.propagate(starts, [60, 9e5, 1e7], forces=forces, formulation=formulation)
    assert np.all((result.stop_time < 2 * 86400) & (result.evaluations < 1e6))
    assert np.isfinite(result.states[:, 0]).all()
    assert np.isnan(result.states[:, 1:]).all()


def sun_at(epoch_jd):
    times = np.linspace(-2e5, 2e5, 41)
    return CubicSpline(times, -erfa.epv00(epoch_jd, (times + 69.184) / 86400)[0]["p"] * erfa.DAU / 1e3)


def sunlit(r, sun):
    """The overlap of two discs, by the textbook formula."""
    a, b = np.arcsin(695700 / np.linalg.norm(sun - r)), np.arcsin(RADIUS / np.linalg.norm(r))
    c = np.arctan2(np.linalg.norm(np.cross(r, sun - r)), -r @ (sun - r))
    if not b - a < c < a + b:
        return float(c >= a + b)
    x = (c * c + a * a - b * b) / (2 * c)
    return 1 - (a * a * np.arccos(x / a) + b * b * np.arccos((c - x) / b) - c * np.sqrt(a * a - x * x)) / (
        np.pi * a * a
    )


@pytest.mark.parametrize(
    ("a", "beta"), [(42164, 8.9), (42164, 8.6), (42164, 8.3), (42164, 0), (7000, 20), (7000, 65.3)]
)
@pytest.mark.parametrize("direction", [1, -1])
def test_no_eclipse_is_stepped_over(a, beta, direction):
    # The Sun is `beta` degrees out of the orbit's plane; a geostationary eclipse season ends at 8.97.
    sun, quarter = sun_at(2460744.5), 0.5 * np.pi * np.sqrt(a**3 / MU)
    night = -sun(direction * quarter) / np.linalg.norm(sun(direction * quarter))
    ahead = np.cross([0, 0, 1], night) / np.linalg.norm(night[:2])
    middle = np.cos(np.radians(beta)) * night + np.sin(np.radians(beta)) * np.cross(night, ahead)
    start, end = po.kepler(np.r_[a * middle, np.sqrt(MU / a) * ahead], -direction * quarter), [2 * direction * quarter]

    def pressure(t, r, v, shadow=True):
        away = r - sun(t)
        return (
            4.56e-9
            * 0.5
            * (erfa.DAU / 1e3) ** 2
            * away
            / np.linalg.norm(away) ** 3
            * (sunlit(r, sun(t)) if shadow else 1)
        )

    expected = scipy_orbit(start, end, pressure, max_step=quarter / 500)
    effect = miss(scipy_orbit(start, end, lambda t, r, v: pressure(t, r, v, False)), expected)
    # At this tolerance the steps would otherwise be many times longer than the eclipse.
    ours = po.propagate(start, end, epoch="2025-03-10", forces=[po.RadiationPressure(0.5)], tol=1e-8).states
    assert miss(ours, expected) < 0.01 * effect
