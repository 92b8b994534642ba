"""Fits to positions."""

import erfa
import numpy as np
import pytest

import projorb_fast as po
from support import LOW, from_classical, miss, radius, scipy_orbit

START, DAY = np.datetime64("2025-06-15T00:00:00", "ns"), 86400.0


def rows(ids, times, states):
    """A catalog with a row for each object and time."""
    dates = START + (np.tile(times, len(ids)) * 1e9).round().astype("m8[ns]")
    return po.Catalog(np.repeat(ids, len(times)), [""] * len(dates), dates, np.reshape(states, (-1, 6)))


def test_errors_match_the_covariance():
    rng, count, times = np.random.default_rng(1), 120, np.arange(0, DAY + 1, 600)
    starts = [
        from_classical(rng.uniform(6850, 7000), rng.uniform(0, 0.01), *rng.uniform(0.3, 3, 4)) for _ in range(count)
    ]
    drag, light = rng.uniform(0.005, 0.05, (2, count))
    forces = [po.Gravity(8), po.Sun(), po.Moon(), po.Drag(drag), po.RadiationPressure(light)]
    truth = po.propagate(starts, times, epoch=START, forces=forces, tol=1e-12).states
    fitted = po.fit(rows(np.arange(count), times, truth + rng.normal(size=truth.shape) * np.repeat([1e-3, 1e-4], 3)))
    errors = fitted.states - truth[:, -1]
    squares = np.sum(errors * np.linalg.solve(fitted.covariances, errors[..., None])[..., 0], axis=1)
    assert squares.mean() == pytest.approx(6, abs=3 * np.sqrt(12 / count))
    assert np.median(fitted.rms) == pytest.approx(np.sqrt(3) * 1e-3, rel=0.03)
    assert np.median(np.abs(fitted.cd_area_over_mass / drag - 1)) < 0.01
    assert np.median(np.abs(fitted.cr_area_over_mass / light - 1)) < 0.05


@pytest.mark.parametrize(
    ("elements", "every", "span"),
    [
        ((6900, 0.0, 0.0, 0, 0, 0), 1, 600),
        ((6900, 0.001, np.pi, 1, 2, 3), 1700, 3 * DAY),
        ((7200, 0.05, 1.7, 1, 2, 3), 7000, 2 * DAY),
        ((24400, 0.73, 0.1, 1, 2, 0), 3600, 4 * DAY),
        ((140_000, 0.95, 1, 1, 2, 3), 7200, 9 * DAY),
        ((42164, 0.0, 0.0, 0, 0, 0), 900, 2 * DAY),
        ((-14000, 1.5, 0.7, 1, 2, -2), 300, 20_000),
    ],
)
def test_positions_alone_on_hard_orbits(tmp_path, elements, every, span):
    """SciPy's orbit, about the true pole of its last date, with 10 m of noise and in any order."""
    rng, times = np.random.default_rng(2), np.arange(0, span + 1, every)
    truth = scipy_orbit(from_classical(*elements), times)
    truth = (truth.reshape(-1, 3) @ erfa.pnm06a(2460841.5, span / DAY)).reshape(-1, 6)
    lines = [
        f"7,{START + np.timedelta64(int(t), 's')},{x},{y},{z}"
        for t, (x, y, z) in zip(times, truth[:, :3] + rng.normal(0, 0.01, (len(times), 3)), strict=True)
    ]
    (tmp_path / "a.csv").write_text("\n".join(["id,epoch,x_km,y_km,z_km", *rng.permutation(lines), ""]))
    fitted = po.fit(tmp_path / "a.csv", [po.J2()])
    assert 0.012 < fitted.rms[0] < 0.02
    assert miss(fitted.states[0], truth[-1]) < 0.02
    assert radius(fitted.states[0, 3:] - truth[-1, 3:]) < 2e-5
    with pytest.raises(ValueError, match="`fit` takes positions alone"):
        po.read_catalog(tmp_path / "a.csv")


def test_a_coefficient_that_the_data_cannot_tell_stays_and_a_large_one_is_found():
    times, forces = np.arange(0, DAY, 900.0), [po.Gravity(8), po.Sun(), po.Moon()]
    truth = po.propagate(
        [42164, 0, 0, 0, 3.07, 0.1], times, epoch=START, forces=[*forces, po.Drag(0), po.RadiationPressure(8)]
    )
    noisy = truth.states + np.random.default_rng(3).normal(0, 0.1, truth.states.shape)
    fitted = po.fit(rows([1], times, noisy), [*forces, po.Drag(0.03), po.RadiationPressure()])
    assert (fitted.cd_area_over_mass[0], fitted.cr_area_over_mass[0]) == (
        pytest.approx(0.03),
        pytest.approx(8, rel=0.01),
    )


def test_each_failure_is_counted_and_spoils_nothing():
    times, rng = np.arange(0, 6000, 300.0), np.random.default_rng(4)
    good = po.propagate(LOW, times, epoch=START).states
    scattered = np.c_[rng.normal(0, 20000, (len(times), 3)), np.tile([0, 1, 4], (len(times), 1))]
    catalog = rows([1, 2, 3, 4], times, [good, scattered, good, 0.5 * good])
    catalog = catalog[(catalog.ids != 3) | (np.arange(len(catalog)) % len(times) < 2)]
    with pytest.warns(po.ProjorbWarning, match="3 of 4 .* came down, 1 had too little data") as caught:
        fitted = po.fit(catalog, [po.J2()])
    assert (len(caught), np.isnan(fitted.rms).tolist()) == (1, [False, True, True, True])
    np.testing.assert_array_equal(fitted.states[1:], [scattered[-1], good[1], 0.5 * good[-1]])
    np.testing.assert_array_equal(fitted.states[0], po.fit(catalog[catalog.ids == 1], [po.J2()]).states[0])


@pytest.mark.parametrize("suffix", ["oem", "csv", "npz"])
def test_our_own_outputs_with_a_known_burn(tmp_path, suffix):
    times, forces = np.arange(0, DAY + 1, 300), [po.Gravity(4), po.Impulse(40_000, [0, 0.002, 0])]
    result = po.propagate(LOW, times, epoch=START, forces=forces)
    result.save(path := tmp_path / f"a.{suffix}", "ITRF")
    fitted = po.fit(path, forces, epoch=START)
    assert (fitted.rms[0] < 1e-5, miss(fitted.states[0], result.states[-1]) < 1e-5) == (True, True)
    assert miss(po.propagate(fitted, -DAY).states, LOW) < 1e-4
    with pytest.warns(po.ProjorbWarning, match="miss their positions by up to .* manoeuvre"):
        po.fit(path, forces[:1])


def test_a_catalog_keeps_its_ephemeris_and_a_bad_line_is_named(tmp_path):
    po.propagate(LOW, np.arange(0, 3000, 300), epoch=START).save(tmp_path / "a.oem")
    lines = (tmp_path / "a.oem").read_text().splitlines()
    lines[-3] = lines[-3].replace(" ", " x", 1)
    (tmp_path / "a.oem").write_text("\n".join([*lines, ""]))
    with pytest.warns(po.ProjorbWarning, match=f"line {len(lines) - 2}: X is"):
        fitted = po.fit(po.read_catalog(tmp_path / "a.oem")[0], [po.J2()])
    assert (fitted.epochs[0], fitted.rms[0] < 1e-5) == (START + np.timedelta64(2700, "s"), True)


def test_real_ephemerides(real_data):
    forces = [po.Gravity(20), po.Sun(), po.Moon(), po.RadiationPressure()]
    assert po.fit(real_data / "sp3/asi.orb.etalon2.171209.v70.sp3", forces).rms[0] < 6e-4
    assert po.fit(real_data / "sp3/asi.orb.etalon2.171209.v70.sp3", [*forces, po.Tides()]).rms[0] < 1.6e-4
    gps = po.fit(real_data / "sp3/co108870.sp3")
    assert (len(gps), gps.rms.max() < 1e-3) == (24, True)
    np.testing.assert_allclose(gps.cr_area_over_mass, 0.02, rtol=0.25)  # 1e-7 m/s², as is known of these satellites
    assert po.fit(real_data / "oem/beyond_iss_teme.xml").rms[0] < 0.1


def swaying(t, r, v, params):
    return 0.0, 0.0, params[0] * np.sin(t / 5000)


def test_a_custom_force_keeps_its_clock_and_values_are_one_for_each_object():
    times, forces = np.arange(0, 40_001, 500.0), [po.Gravity(2), po.Custom(swaying, [[1e-6], [-2e-6]])]
    truth = po.propagate([LOW, LOW], np.r_[times, 70_000], epoch=START, forces=forces).states
    fitted = po.fit(rows([5, 3], times, truth[:, :-1]), forces, epoch=START)
    assert miss(po.propagate(fitted, 30_000).states, truth[:, -1]).max() < 1e-3


def test_a_burn_counts_from_the_end_of_an_ephemeris(tmp_path):
    po.propagate(LOW, np.arange(0, 6001, 300), epoch=START).save(tmp_path / "a.oem")
    fitted = po.fit(tmp_path / "a.oem", [po.J2(), po.Impulse(600, [0, 0.001, 0])])
    assert (fitted.forces[1].time, fitted.rms[0] < 1e-4) == (600, True)


def test_a_table_with_no_ids_is_one_object(tmp_path):
    states = po.kepler(LOW, np.arange(5) * 60.0)
    lines = [f"2025-06-15T00:0{k}:00,{x},{y},{z}\n" for k, (x, y, z) in enumerate(states[:, :3])]
    (tmp_path / "a").write_text("epoch,x_km,y_km,z_km\n" + "".join(lines))
    np.testing.assert_allclose(po.fit(tmp_path / "a", []).states, states[-1:], atol=1e-6)
