"""Times as people have them."""

from datetime import UTC, date, datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from astropy import units as u
from astropy.time import Time, TimeDelta

import projorb_fast as po
from support import LOW, python

EPOCH, TOKYO = "2025-03-20T00:00", ZoneInfo("Asia/Tokyo")
CATALOG = po.Catalog([1], ["one"], [EPOCH], [LOW])
# Each is an hour and a half after the epoch.
ONE = [
    "2025-03-20T01:30",
    "2025-03-20 03:30:00+02:00",
    "20250320T013000Z",
    "2025-03-20T07+0530",
    "90min",
    "PT1H30M",
    datetime(2025, 3, 20, 1, 30),
    datetime(2025, 3, 20, 10, 30, tzinfo=TOKYO),
    timedelta(minutes=90),
    np.datetime64("2025-03-20T01:30"),
    np.timedelta64(90, "m"),
    pd.Timestamp("2025-03-19 21:30", tz="America/New_York"),
    pd.Timedelta("90min"),
    Time("2025-03-20T01:31:09.184", scale="tt"),
    Time("2025-03-20T01:30").tdb,
    TimeDelta(1.5 * u.h),
    1.5 * u.h,
]
SEVERAL = [
    ["2025-03-20T01:30", datetime(2025, 3, 19, 23, tzinfo=UTC)],
    np.array(["2025-03-20T01:30", "2025-03-19T23:00"]),
    np.array(["2025-03-20T01:30", "2025-03-19T23:00"], "M8[m]"),
    [5400, np.timedelta64(-1, "h")],
    np.array([90, -60], "m8[m]"),
    pd.DatetimeIndex(["2025-03-20 10:30", "2025-03-20 08:00"], tz="Asia/Tokyo"),
    pd.Series(pd.DatetimeIndex(["2025-03-20 10:30", "2025-03-20 08:00"], tz="Asia/Tokyo")),
    xr.DataArray(pd.DatetimeIndex(["2025-03-20 10:30", "2025-03-20 08:00"], tz="Asia/Tokyo")),
    pd.Series(["2025-03-20T01:30", "2025-03-19T23:00"]),
    pd.to_timedelta(["90min", "-1h"]),
    Time(["2025-03-20T01:30:37", "2025-03-19T23:00:37"], scale="tai"),
    [1.5, -1] * u.h,
]


@pytest.mark.parametrize("time", ONE, ids=repr)
def test_one_time_as_an_output_a_burn_and_a_span(time):
    kick = [0, 0.01, 0]
    result = po.propagate(CATALOG, time)
    assert (result.times, result.dates) == (pytest.approx(5400, abs=1e-9), np.datetime64("2025-03-20T01:30"))
    for ours, plain in (
        (po.Impulse(time, kick), po.Impulse(5400, kick)),
        (po.Thrust([0, 1e-6, 0], start=time, stop=6000), po.Thrust([0, 1e-6, 0], start=5400, stop=6000)),
    ):
        np.testing.assert_allclose(*(po.propagate(CATALOG, 9000, forces=[f]).states for f in (ours, plain)), atol=1e-6)
    assert po.find_events(CATALOG, time, po.Event(lambda t, x: (t - 5399) * (t - 5401))).time == pytest.approx([5399])


@pytest.mark.parametrize("times", SEVERAL, ids=lambda times: type(times).__name__)
def test_several_times(times):
    assert po.propagate(CATALOG, times).times == pytest.approx([5400, -3600], abs=1e-9)


def test_dates_for_each_orbit_and_in_every_function():
    dates = np.array([["2025-03-20T01:00"], ["2025-03-20T02:00"]], "M8[s]")
    result = po.propagate([LOW, LOW], dates, epoch=date(2025, 3, 20))
    assert (result.times.tolist(), (result.dates == dates).all()) == ([[3600], [7200]], True)
    cloud = po.disperse(CATALOG, [1e-3] * 6, dates[:, 0], samples=10)
    assert (cloud.times.tolist(), (cloud.dates == dates[:, 0]).all()) == ([3600, 7200], True)
    assert po.screen(CATALOG[[0, 0]], "2025-03-19", 1).dates == np.datetime64(EPOCH)
    np.testing.assert_array_equal(po.kepler(LOW, timedelta(hours=1)), po.kepler(LOW, 3600))


def test_a_leap_second_counts_between_dates_and_not_in_a_duration():
    options = {"epoch": "2016-12-31T23:00"}
    assert po.propagate(LOW, ["2016-12-31T23:59:60", "2017-01-01T01:00"], **options).times.tolist() == [3600, 7201]
    assert po.propagate(LOW, timedelta(hours=2), **options).dates == np.datetime64("2017-01-01T00:59:59")


def test_far_dates_come_back_to_the_nanosecond(tmp_path):
    asked = pd.date_range("2026-09-01", periods=50, freq="37min", tz="UTC")
    result = po.propagate(LOW, asked, epoch="2025-03-20T01:02:03.456789", forces=())
    result.save(tmp_path / "a.npz")
    for own in (result, po.load_result(tmp_path / "a.npz")):
        assert (own.to_pandas().utc == asked).all()
    assert np.isnat(po.propagate(LOW, [0, 60]).dates).all()


def test_a_dated_burn_keeps_its_date_in_a_catalog(tmp_path):
    catalog = po.Catalog([1], [""], [EPOCH], [LOW], forces=[po.Impulse("2025-03-20T01:00", [0, 0.1, 0])])
    catalog.save(tmp_path / "a.npz")
    ours = po.propagate(po.read_catalog(tmp_path / "a.npz"), "2025-03-20T02:00", epoch="2025-03-19").states
    np.testing.assert_allclose(
        ours[0], po.propagate(LOW, 7200, forces=[po.Impulse(3600, [0, 0.1, 0])]).states, atol=1e-7
    )


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: po.propagate(LOW, "2025-03-20"), "times, given as a date, needs a date for time 0"),
        (lambda: po.propagate(CATALOG, [0, "2025-03-20"]), "times mixes dates with seconds"),
        (lambda: po.propagate(CATALOG, "03/04/2025"), "times: .*ISO 8601 date.*nor a duration"),
        (lambda: po.propagate(CATALOG, "P1M"), "nor a duration"),
        (lambda: po.propagate(CATALOG, np.timedelta64(1, "M")), "no fixed length"),
        (lambda: po.propagate(CATALOG, pd.DatetimeIndex([EPOCH, None])), "times has NaT"),
        (lambda: po.propagate(CATALOG, pd.NaT), "NaT"),
        (lambda: po.propagate(CATALOG, 5 * u.km), "times is in km"),
        (lambda: po.propagate(CATALOG, None), "times must be seconds, durations or dates"),
        (lambda: po.propagate(CATALOG, 60, epoch=TimeDelta(1 * u.s)), "epoch must be"),
        (lambda: po.propagate(LOW, 60, forces=[po.Impulse(EPOCH, [0, 0, 0])]), "a dated Impulse needs a date"),
        (lambda: po.propagate(CATALOG, 60, forces=[po.Thrust([0, 0, 0], "rtn", EPOCH, "-1h")]), "stop must be after"),
        (lambda: po.find_events(CATALOG, 60, po.Node(), every=EPOCH), "every must be seconds or a duration"),
    ],
)
def test_mistakes(call, message):
    with pytest.raises((ValueError, TypeError), match=message):
        call()


def test_no_library_is_imported_to_read_a_time():
    code = (
        "import sys, projorb_fast as po; po.propagate([7e3, 0, 0, 0, 7.5, 0], ['2025-01-02'], epoch='2025-01-01').dates"
    )
    assert python("-c", code + "; print({'pandas', 'astropy', 'xarray'} & {*sys.modules})").stdout == "set()\n"
