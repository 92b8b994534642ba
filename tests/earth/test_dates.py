from datetime import date, datetime, timedelta, timezone

import numpy as np
import pytest

import projorb_fast as po
from projorb_fast._earth.dates import parse_date
from support import LOW


def test_leap_second():
    later = parse_date("2016-12-31T23:59:00", "epoch") + np.array([59.5, 60, 60.5, 60.9999999999, 120])
    assert later.iso().astype(str).tolist() == [
        "2016-12-31T23:59:59.500000",
        "2016-12-31T23:59:60.000000",
        "2016-12-31T23:59:60.500000",
        "2017-01-01T00:00:00.000000",
        "2017-01-01T00:00:59.000000",
    ]
    assert parse_date("2017-01-01", "epoch") - parse_date("2016-12-31T23:59:60.25", "epoch") == 0.75


@pytest.mark.parametrize(
    ("epoch", "expected"),
    [
        ("2026-03-20", "2026-03-20T00:00:00"),
        ("2026-079 12:30Z", "2026-03-20T12:30:00"),
        ("2026-03-20T01:00:00.123456789+02:00", "2026-03-19T23:00:00.123456789"),
        ("1968-05-01T10:00:00.5", "1968-05-01T10:00:00.5"),
        (date(2026, 3, 20), "2026-03-20T00:00:00"),
        (datetime(2026, 3, 20, 1, tzinfo=timezone(timedelta(hours=-5))), "2026-03-20T06:00:00"),
        (np.datetime64("2026-03-20T00:00:00.000000001"), "2026-03-20T00:00:00.000000001"),
        (np.datetime64("2400-03"), "2400-03-01T00:00:00"),
    ],
)
def test_spellings_of_a_date(epoch, expected):
    assert po.propagate(LOW, 0, epoch=epoch).epoch == expected


@pytest.mark.parametrize("epoch", ["2026-02-30", "2026-366", "2026-03-20T23:59:60", "now", np.datetime64("NaT", "s")])
def test_dates_that_do_not_exist(epoch):
    with pytest.raises(ValueError, match="epoch"):
        po.propagate(LOW, 0, epoch=epoch)
