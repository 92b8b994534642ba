import os

import numpy as np
import pytest
from astropy import units
from astropy.time import Time

import projorb_fast as po
from support import LOW, python


@pytest.mark.parametrize(
    ("orbits", "times", "shape"),
    [
        (LOW, 5, (6,)),
        (LOW, [5], (1, 6)),
        ([LOW], 5, (1, 6)),
        ([LOW] * 3, [1, 2], (3, 2, 6)),
        (np.empty((0, 6)), [1, 2], (0, 2, 6)),
        ([LOW], [], (1, 0, 6)),
    ],
)
def test_shapes(orbits, times, shape):
    result = po.propagate(orbits, times)
    assert result.states.shape == shape
    assert np.shape(result.status) == np.shape(result.stop_time) == np.shape(orbits)[:-1]


def test_out_is_filled_and_returned():
    out, times = np.empty((2, 3, 6)), [60, -60, 0]
    assert po.propagate([LOW, LOW], times, out=out).states is out
    np.testing.assert_array_equal(out[1], [po.propagate(LOW, time).states for time in times])


def test_progress_is_shown(capsys):
    po.propagate(LOW, 60, progress=True)
    assert "100%" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        ({"orbits": [1, 2, 3]}, r"orbits must have shape \(6,\)"),
        ({"orbits": [LOW, LOW[:5]]}, "orbits has rows of different lengths"),
        ({"orbits": "active.tle"}, "read_catalog"),
        ({"orbits": LOW + 1j}, "orbits must be real"),
        ({"orbits": None}, "orbits must be real"),
        ({"times": [np.nan]}, "times must be finite"),
        ({"times": [[1, 2]]}, "times must be one number or"),
        ({"step": np.timedelta64(1, "h")}, "step must be real numbers, not timedeltas"),
        ({"epoch": "20/03/2026"}, "epoch: .* ISO 8601"),
        ({"epoch": 2460000.5}, "epoch must be ISO text"),
        ({"epoch": "2026-03-20", "body": po.Body(4902.8, 1737)}, "body must be Earth"),
        ({"body": "earth"}, "body must be"),
        ({"forces": [po.J2]}, r"call it: J2\(\)"),
        ({"forces": [po.J2(), po.J2()]}, "J2 twice"),
        ({"forces": None}, "forces must be a list"),
        ({"method": "rk4"}, "method must be one of 'dop853', 'rk45'"),
        ({"formulation": "ks"}, "formulation must be one of"),
        ({"tol": 0}, "tol must be between"),
        ({"tol": "1e-9"}, "tol must be real"),
        ({"step": -1}, "step must be above 0"),
        ({"step": 60}, "step is an angle"),
        ({"min_radius": -1}, "min_radius must be at least 0"),
        ({"max_steps": 0.5}, "max_steps must be a whole number"),
        ({"threads": 0}, "threads must be at least 1"),
        ({"out": np.empty(5)}, r"out must be .* shape \(6,\)"),
        ({"out": np.empty(6, np.float32)}, "out must be a float64"),
        ({"out": LOW}, "out overlaps orbits"),
    ],
)
def test_mistakes_name_the_argument(mistake, message):
    with pytest.raises((ValueError, TypeError), match=message):
        po.propagate(**{"orbits": LOW, "times": 60} | mistake)


@pytest.mark.parametrize("mistake", [{"mu": 0}, {"radius": -1}, {"j2": np.nan}, {"flattening": 298.257}])
def test_bad_bodies(mistake):
    with pytest.raises(ValueError, match=next(iter(mistake))):
        po.Body(**{"mu": 1, "radius": 1} | mistake)


def test_units_inside_lists_are_never_dropped():
    with pytest.raises(TypeError, match="dv carries a unit"):
        po.Impulse(0, [[0, 10, 0] * units.m / units.s])
    with pytest.raises(TypeError, match="orbits carries a unit"):
        po.propagate([LOW, (7000 * units.km, 0, 0, 0, 7.5, 0)], 60)
    for times in ([0.0, np.timedelta64(10, "m")], np.array([0.0, np.timedelta64(10, "m")], object)):
        assert po.propagate(LOW, times).times.tolist() == [0, 600]


def test_epochs_from_astropy():
    dates = Time(["2026-03-20T00:01:09.184", "2026-03-21T12:01:09.684"], scale="tt")
    for epochs in (dates, list(dates)):
        gap = po.Catalog([1, 2], ["", ""], epochs, [LOW, LOW]).epochs - np.array(
            ["2026-03-20", "2026-03-21T12:00:00.5"], "M8[ns]"
        )
        assert np.abs(gap).max() < np.timedelta64(100, "ns")


def test_thrust_with_no_start_before_time_0():
    catalog = po.Catalog([1], [""], ["2026-03-20T00:00"], [LOW])
    with pytest.warns(po.ProjorbWarning, match="pass start=0"):
        unstated = po.propagate(catalog, 60, epoch="2026-03-20T01:00", forces=[po.Thrust([0, 1e-7, 0])])
    stated = po.propagate(catalog, 60, epoch="2026-03-20T01:00", forces=[po.Thrust([0, 1e-7, 0], start=-np.inf)])
    np.testing.assert_array_equal(unstated.states, stated.states)


def test_numba_must_be_on():
    code = "import projorb_fast as po; po.propagate([7000, 0, 0, 0, 7.5, 0], 60)"
    assert "NUMBA_DISABLE_JIT is set" in python("-c", code, env=os.environ | {"NUMBA_DISABLE_JIT": "1"}).stderr
