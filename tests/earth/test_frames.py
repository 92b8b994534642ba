"""Output frames against astropy and the sgp4 package, and the command line's forces and frames."""

import csv

import erfa
import numpy as np
import pytest
from astropy import coordinates, units
from astropy.time import Time
from sgp4.api import Satrec

import projorb_fast as po
from support import EXAMPLE, LOW, miss, projorb

TIMES = np.array([-4000, 0, 60, 86400.0])


@pytest.fixture(scope="module")
def result():
    return po.propagate(LOW, TIMES, epoch="2016-12-31T12:00")


@pytest.fixture(scope="module")
def itrs(result):
    when, states = Time("2016-12-31T12:00") + TIMES * units.s, result.states.T
    velocity = coordinates.CartesianDifferential(states[3:] * units.km / units.s)
    start = coordinates.GCRS(
        coordinates.CartesianRepresentation(states[:3] * units.km, differentials=velocity), obstime=when
    )
    return start.transform_to(coordinates.ITRS(obstime=when))


def test_itrf_across_a_leap_second(result, itrs):
    ours = result.states_in("ITRF")
    assert miss(ours[:, :3], itrs.cartesian.xyz.to_value("km").T).max() < 1e-4
    assert miss(ours[:, 3:], itrs.velocity.d_xyz.to_value("km/s").T).max() < 1e-7


def test_geodetic(result, itrs):
    longitude, latitude, height = itrs.earth_location.geodetic
    np.testing.assert_allclose(result.geodetic()[:, :2], np.c_[latitude.rad, longitude.rad], rtol=0, atol=2e-8)
    np.testing.assert_allclose(result.geodetic()[:, 2], height.to_value("km"), rtol=0, atol=1e-5)


def test_eme2000_is_the_frame_bias_away(result):
    # IERS Conventions 2010: dα0 = -14.6 mas, ξ0 = -16.617 mas and η0 = -6.8192 mas.
    alpha, xi, eta = np.radians([-14.6, -16.617, -6.8192]) / 3.6e6
    bias = np.array([[1, alpha, -xi], [-alpha, 1, -eta], [xi, eta, 1]])
    assert miss(result.states_in("eme2000")[:, :3], result.states[:, :3] @ bias.T).max() < 1e-7


def test_teme_gives_the_sgp4_state_back():
    _, position, velocity = Satrec.twoline2rv(*EXAMPLE.read_text().splitlines()[1:3]).sgp4_tsince(0)
    np.testing.assert_allclose(
        po.propagate(po.read_catalog(EXAMPLE)[0], 0).states_in("TEME")[0], position + velocity, atol=1e-8
    )


def test_frames_need_a_date():
    with pytest.raises(ValueError, match="epoch"):
        po.propagate(LOW, 60).geodetic()


def test_command_line_forces_frame_and_plot(tmp_path):
    forces = "gravity(4, 4), Sun, moon(), drag(atmosphere=msis(120, ap=5)), impulse(600, [0, 0.001, 0], frame=rtn)"
    common = "propagate", EXAMPLE, "--span", "1h", "--every", "30min", "--forces", forces, "--frame", "geodetic"
    for more in (("-o", tmp_path / "a.npz", "--plot", tmp_path / "a.png"), ("-o", tmp_path / "a.csv")):
        done = projorb(*common, *more)
        assert (done.returncode, done.stderr) == (0, "")
    same = [po.Gravity(4, 4), po.Sun(), po.Moon(), po.Drag(atmosphere=po.Msis(120, 5)), po.Impulse(600, [0, 0.001, 0])]
    expected = po.propagate(po.read_catalog(EXAMPLE), [0, 1800, 3600], forces=same)
    with np.load(tmp_path / "a.npz") as saved:
        np.testing.assert_array_equal(saved["states"], expected.states_in("itrf"))
        np.testing.assert_array_equal(saved["geodetic"], expected.geodetic())
        assert (saved["frame"], saved["forces"][0]) == ("ITRF", "Gravity(degree=4, order=4, file=None)")
    last = list(csv.DictReader((tmp_path / "a.csv").read_text().splitlines()))[-1]
    assert float(last["latitude_deg"]) == pytest.approx(np.degrees(expected.geodetic()[-1, -1, 0]))
    assert last["frame"] == "ITRF"
    assert (tmp_path / "a.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("forces", "message"),
    [
        ("wind", "not one of"),
        ("gravity", "degree"),
        ("gravity 8x8", "not a list"),
        ("j2, gravity(2)", "twice"),
        ("zonal([print(1)])", "plain"),
    ],
)
def test_command_line_refuses_forces(tmp_path, forces, message):
    done = projorb("propagate", EXAMPLE, "--span", "1h", "--forces", forces, "-o", tmp_path / "a.npz")
    assert (done.returncode > 0, done.stdout, done.stderr.count("\n")) == (True, "", 1)
    assert message in done.stderr


def test_before_the_daily_bulletins():
    def fixed(epoch):
        return po.propagate([7000, 0, 0, 0, 7.5, 0], 0, epoch=epoch).states_in("ITRF")

    assert miss(fixed("1962-02-20T15:00")[:3], [6743.679, -1876.730, -25.895]) < 2e-3  # by astropy
    with pytest.warns(po.ProjorbWarning, match="before 1962"):
        early = fixed("1961-04-12T06:07")
    date = erfa.dtf2d("UTC", 1961, 4, 12, 6, 7, 0)
    assert miss(early[:3], erfa.c2t06a(*date, *date, 0, 0)[:, 0] * 7000) < 0.02
