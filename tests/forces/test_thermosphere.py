import numpy as np
import pymsis
import pytest
from astropy import units as u
from astropy.coordinates import EarthLocation
from astropy.time import Time
from sgp4.io import fix_checksum

import projorb_fast as po
from support import EXAMPLE, RADIUS, from_classical, miss, projorb
from weather_files import as_csv, as_text, days

EPOCH, J2 = "2024-05-10T02:00", po.J2()
ORBITS = np.array([from_classical(RADIUS + 380 + 40 * k, 0.004 * k, 0.3 * k, k, 2 * k, 3 * k) for k in range(9)])


@pytest.fixture(scope="module")
def weather(tmp_path_factory):
    (path := tmp_path_factory.mktemp("weather") / "SW.csv").write_text(as_csv(days()))
    return path


def run(weather, states=ORBITS, times=86400, epoch=EPOCH, field=J2, **options):
    return po.propagate(states, times, epoch=epoch, forces=[field, po.Drag(0.02, po.Thermosphere(weather))], **options)


def felt(air, date, longitudes, latitudes, heights, ratios):
    """The density that drag meets, from the speed that it takes in a millisecond."""
    positions = EarthLocation.from_geodetic(longitudes, latitudes, heights * u.km).get_gcrs_posvel(Time(date))[0]
    r = positions.xyz.to_value(u.km).T
    wind = np.cross(r, [0.3, 0.5, 0.8])
    wind *= 7 / np.linalg.norm(wind, axis=1, keepdims=True)
    states = np.c_[r, wind + np.cross([0, 0, 7.292115e-5], r)]
    options = {"epoch": date, "min_radius": 0, "formulation": "cowell", "method": "dop853"}
    with_air, without = (
        po.propagate(states, 1e-3, forces=[po.J2(), po.Drag(k * ratios, air)], **options).states for k in (1, 0)
    )
    return np.linalg.norm((with_air - without)[:, 3:], axis=1) / (1e-3 * 500 * ratios * 49)


@pytest.mark.parametrize("version", [0, 2.1])
@pytest.mark.parametrize(("low", "high"), [(0, 80), (80, 200), (200, 1000), (1000, 3000)])
def test_densities_from_the_ground_up(weather, version, low, high):
    rng, rows, date = np.random.default_rng(low), days(), "2024-05-08T10:30"
    place = rng.uniform(0, 360, 300), np.degrees(np.arcsin(rng.uniform(-1, 1, 300))), rng.uniform(low, high, 300)
    past = np.ravel([row[4][:8] for row in rows[:4]])[:28][::-1]
    indices = [rows[2][2]], [rows[3][3]], [[rows[3][4][8], *past[:4], past[4:12].mean(), past[12:20].mean()]]
    expected = pymsis.calculate(
        [np.datetime64(date)] * 300, *place, *(300 * each for each in indices), version=version, geomagnetic_activity=-1
    )[:, 0]
    errors = felt(po.Thermosphere(weather, version), date, *place, 1e-8 / expected.astype(float)) / expected - 1
    assert np.sqrt(np.mean(errors**2)) < 0.02
    # Here NRLMSISE-00 joins two models with a corner, which a smooth fit rounds off.
    assert np.abs(errors[(place[2] < 105) | (place[2] > 125)]).max() < 0.1


@pytest.mark.parametrize(("date", "flux", "mean"), [("2024-09-01T12:00", 120.2, 125), (None, 90, 90)])
def test_monthly_and_steady_weather(weather, date, flux, mean):
    """One fit stands for three days, without the 5% or so that turns with the Earth, so only the mean is close."""
    rng, when = np.random.default_rng(0), date or "2021-02-03T04:00"
    place = rng.uniform(0, 360, 500), np.degrees(np.arcsin(rng.uniform(-1, 1, 500))), rng.uniform(250, 800, 500)
    expected = pymsis.calculate(
        [np.datetime64(when)] * 500,
        *place,
        [flux] * 500,
        [mean] * 500,
        [[12] * 7] * 500,
        version=0,
        geomagnetic_activity=-1,
    )[:, 0]
    with pytest.warns(po.ProjorbWarning, match="only by month") if date else np.errstate():
        errors = (
            felt(po.Thermosphere(weather if date else (90, 12)), when, *place, 1e-8 / expected.astype(float)) / expected
            - 1
        )
    assert (abs(errors.mean()) < 0.01, errors.std() < 0.07) == (True, True)


@pytest.mark.parametrize("method", ["auto", "dop853"])
def test_the_bits_depend_on_neither_batch_nor_span(weather, method):
    whole = run(weather, times=[-40_000, 30_000, 400_000], method=method).states
    assert (run(weather, ORBITS[4], 30_000, method=method).states == whole[4, 1]).all()
    assert (run(weather, ORBITS[::-1], -40_000, method=method).states == whole[::-1, 0]).all()


@pytest.mark.filterwarnings("ignore:the weather in")
def test_a_long_run_is_the_same_in_pieces(weather):
    """It crosses the end of the daily rows, and several tables.

    Drag moves each piece by thousands of km. The air turns about the pole of the epoch, which is worth metres.
    """
    times, field = 86400 * np.arange(0, 301, 50), po.Gravity(2, 0)  # J2 would hold the pole of each piece's epoch
    whole = run(weather, ORBITS[5], times, field=field, tol=1e-12).states
    for k in range(len(times) - 1):
        date = np.datetime64(EPOCH) + np.timedelta64(times[k], "s")
        assert miss(run(weather, whole[k], times[1], str(date), field, tol=1e-12).states, whole[k + 1]) < 0.05


@pytest.mark.parametrize(
    "options",
    [{"method": "picard"}, {"formulation": "mee-longitude"}, {"formulation": "mee"}, {"method": "rk45"}],
    ids=str,
)
def test_every_method_and_formulation_with_tides_and_relativity(weather, options):
    forces = [po.J2(), po.Tides(), po.Relativity(), po.Drag(0.02, po.Thermosphere(weather))]
    common = {"times": [-20_000, 50_000], "epoch": EPOCH, "forces": forces}
    truth = po.propagate(ORBITS, formulation="cowell", step=10.0, **common).states
    assert miss(po.propagate(ORBITS, tol=1e-12, **common, **options).states, truth).max() < 2e-5


def test_the_transition_matrix_against_differences(weather):
    forces = [po.J2(), po.Tides(), po.Relativity(), po.Drag(1.0, po.Thermosphere(weather))]
    common, steps = {"times": 30_000, "epoch": EPOCH, "forces": forces, "tol": 1e-13}, np.repeat([1e-2, 1e-5], 3)
    ahead, behind = (po.propagate(ORBITS[0] + sign * np.diag(steps), **common).states for sign in (1, -1))
    np.testing.assert_allclose(
        po.propagate(ORBITS[0], stm=True, **common).stm * steps, (ahead - behind).T / 2, atol=1e-5
    )


def test_a_cloud_has_the_orbits_drag(weather):
    forces = [po.J2(), po.Drag(0.02, po.Thermosphere(weather))]
    cloud = po.disperse(ORBITS[0], np.repeat([1e-6, 1e-9], 3), [86400], samples=64, epoch=EPOCH, forces=forces)
    assert miss(cloud.mean[0], run(weather, ORBITS[0]).states) < 1e-3


def test_a_fit_finds_the_coefficient_and_keeps_the_weather(tmp_path):
    (path := tmp_path / "SW.csv").write_text(as_csv(days()))
    run(path, ORBITS[0], np.arange(0, 86401, 600)).save(tmp_path / "track.oem")
    fitted = po.fit(tmp_path / "track.oem", [po.J2(), po.Drag(0.005, po.Thermosphere(path))])
    assert fitted.cd_area_over_mass[0] == pytest.approx(0.02, rel=1e-4)
    expected = run(path, ORBITS[0], 2 * 86400).states
    fitted.save(tmp_path / "fitted.npz")
    path.unlink()
    assert miss(po.propagate(po.read_catalog(tmp_path / "fitted.npz"), 86400).states, expected) < 1e-2


def test_the_two_layouts_and_a_flare(weather, tmp_path):
    (tmp_path / "text").write_text(as_text(days()))
    assert (run(tmp_path / "text").states == run(weather).states).all()
    for name, flux in (("flare", 707.6), ("mean", days()[4][3])):
        (tmp_path / name).write_text(
            as_csv([(*row[:2], flux, *row[3:]) if k == 4 else row for k, row in enumerate(days())])
        )
    assert (run(tmp_path / "flare").states == run(tmp_path / "mean").states).all()
    assert miss(run(tmp_path / "flare").states, run(weather).states)[0] > 0.01


def test_dates_outside_the_file_and_predicted_ones(weather):
    for epoch, span in (("2024-05-05T06:00", -86400), ("2025-06-30", 5 * 86400)):
        with pytest.raises(ValueError, match="covers 2024-05-05 to 2025-07-01"):
            run(weather, times=span, epoch=epoch)
    with pytest.warns(po.ProjorbWarning, match="a prediction from 2024-05-17 on$"):
        run(weather, epoch="2024-05-16T12:00")
    with pytest.raises(ValueError, match="epoch"):
        run(weather, epoch=None)


@pytest.mark.parametrize(
    ("layout", "old", "new", "message"),
    [
        (as_csv, "2024-05-07,", "2024-05-07,1,", "line 4: it has 15 cells"),
        (as_csv, ",158,", ",,", "line 4: a flux or an ap is missing"),
        (as_csv, ",158,", ",-1,", "line 4: a flux or an ap is out of range"),
        (as_csv, "2024-05-07", "2024-05-09", "line 4: 2024-05-09 does not follow 2024-05-06"),
        (as_csv, "F10.7_OBS,", "FLUX,", "line 1: the header has no F10.7_OBS"),
        (as_csv, "2024-05-07", "5/7/2024", "line 4: the date must be YYYY-MM-DD"),
        (as_text, "2024 05 07", "2024 05 07 ", "line 6: it does not have the 130 columns"),
        (as_text, "END MONTHLY_PREDICTED", "", "cut short"),
        (as_text, "BEGIN", "START", "not one of CelesTrak's"),
    ],
)
def test_a_broken_line_is_named(tmp_path, layout, old, new, message):
    (tmp_path / "weather").write_text(layout(days()).replace(old, new))
    with pytest.raises(ValueError, match=message):
        po.Thermosphere(tmp_path / "weather")


@pytest.mark.parametrize(
    ("arguments", "message"), [([150], "f107, ap"), ([(150, -1)], "ap"), ([(150, 9), 1], "version")]
)
def test_bad_arguments(arguments, message):
    with pytest.raises(ValueError, match=message):
        po.Thermosphere(*arguments)


def test_the_command_line(tmp_path):
    (path := tmp_path / "SW.txt").write_text(as_text(days("2026-03-01", observed=30)))
    (tmp_path / "sets").write_text("".join(EXAMPLE.read_text().splitlines(keepends=True)[:9]))
    words = "propagate", tmp_path / "sets", "--span", "1d", "--weather", path, "-o", tmp_path / "day.npz"
    assert projorb(*words, "--forces", "j2, tides, relativity, drag(0.02)").returncode == 0
    forces = [po.J2(), po.Tides(), po.Relativity(), po.Drag(0.02, po.Thermosphere(path))]
    expected = po.propagate(po.read_catalog(tmp_path / "sets"), 86400, forces=forces).states
    assert (np.load(tmp_path / "day.npz")["states"][:, -1] == expected).all()
    assert "no drag to act on" in projorb(*words).stderr
    (path := tmp_path / "SW.csv").write_text(text := as_csv(days("2026-03-01", observed=30)))
    assert "is the input file" in projorb(*words[:4], "--forces", "j2, drag", "--weather", path, "-o", path).stderr
    assert path.read_text() == text


def test_an_object_from_before_the_file_fails_alone(tmp_path):
    (path := tmp_path / "SW.csv").write_text(as_csv(days("2026-03-01", observed=30)).replace(",", ";"))
    lines = EXAMPLE.read_text().splitlines()[:9]
    lines[4] = fix_checksum(lines[4][:18] + "20" + lines[4][20:])
    (tmp_path / "sets").write_text("\n".join(lines))
    catalog, forces = po.read_catalog(tmp_path / "sets"), [po.J2(), po.Drag(0.01, po.Thermosphere(path))]
    with pytest.warns(po.ProjorbWarning) as caught:
        result = po.propagate(catalog, 86400, forces=forces)
    assert f"the first is {catalog.ids[1]}, of 2020-03" in str(caught[0].message)
    assert result.status.tolist() == [0, po.Status.INVALID_STATE, 0]
    assert (result.states[::2] == po.propagate(catalog[::2], 86400, forces=forces).states).all()
    with pytest.warns(po.ProjorbWarning, match="1 lay outside the dates of the weather file"):
        fitted = po.fit(catalog, forces)
    assert np.isnan(fitted.rms[1])
    assert (fitted.states[::2] == po.fit(catalog[::2], forces).states).all()
    with pytest.raises(ValueError, match="covers 2026-03-01"):
        po.propagate(catalog[1:2], 86400, forces=forces)


def test_coefficients_that_are_taken_into_another_atmosphere():
    fitted = po.fit(po.read_catalog(EXAMPLE)[:2], [po.J2(), po.Drag(0.01, po.Thermosphere((150, 12)))])
    with pytest.warns(po.ProjorbWarning, match="belong to another atmosphere"):
        po.propagate(fitted, 60, forces=[po.J2(), po.Drag()])
    other_weather = po.propagate(fitted, 60, forces=[po.J2(), po.Drag(atmosphere=po.Thermosphere((90, 12)))])
    assert not other_weather.status.any()
