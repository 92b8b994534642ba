import re

import numpy as np
import pytest
from sgp4.api import Satrec
from sgp4.io import fix_checksum

import projorb_fast as po
from support import EXAMPLE, ROOT, miss, python, radius

LINES = EXAMPLE.read_text().splitlines()
NAME, FIRST, SECOND = LINES[:3]


@pytest.fixture
def read(tmp_path):
    def read(*lines, **options):
        (tmp_path / "sets.tle").write_text("\n".join(lines), encoding="utf-8")
        return po.read_catalog(tmp_path / "sets.tle", **options)

    return read


def edited(line, column, text):
    return fix_checksum(line[:column] + text + line[column + len(text) :])


def test_stations_agree_with_skyfield(real_data):
    catalog = po.read_catalog(real_data / "tle/celestrak_stations_2020-12.3le")
    expected = np.loadtxt(ROOT / "tests/reference/stations_gcrf.csv", delimiter=",", skiprows=1)
    assert catalog.ids.tolist() == expected[:, 0].tolist()
    assert catalog.names[0] == "ISS (ZARYA)"
    assert miss(catalog.states, expected[:, 1:]).max() < 1e-3
    assert miss(catalog.states[:, 3:], expected[:, 4:]).max() < 2e-6


@pytest.mark.parametrize("file", ["celestrak_active_2026-03.3le", "spacetrack_alpha5_excerpt_2022-01.3le"])
def test_every_field_is_read_as_sgp4_reads_it(real_data, file):
    catalog, lines = po.read_catalog(real_data / "tle" / file), (real_data / "tle" / file).read_text().splitlines()
    satellites = [Satrec.twoline2rv(*pair) for pair in zip(lines[1::3], lines[2::3], strict=True)]
    assert catalog.ids.tolist() == [satellite.satnum for satellite in satellites]
    assert radius(catalog.states) == pytest.approx(radius([s.sgp4_tsince(0)[1] for s in satellites]), abs=1e-6)


def test_verification_file(real_data):
    with pytest.warns(po.ProjorbWarning, match="skipped 3"):
        catalog = po.read_catalog(real_data / "tle/SGP4-VER.TLE")
    assert len(catalog) == 30
    assert all("checksum" in entry.reason for entry in catalog.skipped)


def test_the_example_is_what_its_script_writes(tmp_path):
    python(ROOT / "examples/make_catalog.py", tmp_path / "made.tle", check=True)
    assert (tmp_path / "made.tle").read_text() == EXAMPLE.read_text()
    assert len(po.read_catalog(EXAMPLE)) == 200


def test_day_366_of_a_short_year(read):
    assert read(edited(FIRST, 18, "19366.82137887"), SECOND).epochs[0] == np.datetime64("2020-01-01T19:42:47.134368")


def test_alpha5(read):
    assert read(edited(FIRST, 2, "T0000"), edited(SECOND, 2, "T0000")).ids.tolist() == [270000]


@pytest.mark.parametrize(
    "paste",
    [
        lambda line: line.replace(" ", "\u00a0"),
        lambda line: re.sub(" +", " ", line),
        lambda line: re.sub(" +", "\t", line),
        lambda line: f"   {line}  \r\n# a comment\n",
        lambda line: "0 " + line if line == NAME else line + "   0.00  1440.0",
        lambda line: line.replace("  .000", " +.000").replace("  00000+0  ", " +00000+0 +"),
    ],
)
def test_pasted_text(read, paste):
    clean, pasted = read(NAME, FIRST, SECOND), read(*map(paste, (NAME, FIRST, SECOND)))
    assert pasted.names.tolist() == ["LOW 1"]
    assert pasted.epochs == clean.epochs
    np.testing.assert_array_equal(pasted.states, clean.states)


@pytest.mark.parametrize(
    ("bad", "line", "cause"),
    [
        ([FIRST[:-1] + str((int(FIRST[-1]) + 1) % 10), SECOND], 4, "wrong checksum in element line 1"),
        ([FIRST, SECOND[:40]], 5, "argument of perigee"),
        ([FIRST, edited(SECOND, 9, "x")], 5, "inclination"),
        ([FIRST, edited(SECOND, 8, "190")], 4, "outside 0° to 180°"),
        ([FIRST, edited(SECOND, 52, "25.")], 4, "SGP4 rejects"),
        ([FIRST, LINES[8]], 4, "line 2 is of object 90003"),
        ([edited(FIRST, 62, "4"), SECOND], 4, "SGP4-XP"),
        ([edited(FIRST, 20, "400"), SECOND], 4, "day of the year"),
        ([FIRST], 4, "no line 2"),
        ([SECOND], 4, "no line 1"),
        (["<html>"], 4, "not part of"),
    ],
)
def test_a_bad_set_is_skipped_with_line_and_cause(read, bad, line, cause):
    with pytest.warns(po.ProjorbWarning, match="skipped 1"):
        catalog = read(*LINES[9:12], *bad, *LINES[3:6])
    assert catalog.names.tolist() == ["LOW 4", "LOW 2"]
    assert catalog.skipped[0].line == line
    assert cause in catalog.skipped[0].reason


@pytest.mark.parametrize(("lines", "cause"), [([], "empty"), ([FIRST], r"sets\.tle, line 1: .*no line 2")])
def test_nothing_usable(read, lines, cause):
    with pytest.raises(ValueError, match=cause):
        read(*lines)


def test_slices_and_masks():
    catalog = po.read_catalog(EXAMPLE)
    assert catalog[1:3].ids.tolist() == [90002, 90003]
    assert catalog[catalog.names == "MOLNIYA 1"].ids.tolist() == catalog[168].ids.tolist() == [90169]
    assert po.propagate(catalog[:0], [0, 1]).states.shape == (0, 2, 6)


def test_each_object_starts_at_its_own_epoch():
    catalog, times = po.read_catalog(EXAMPLE)[::25], np.array([-90000, -40000, 0, 5000])
    result = po.propagate(catalog, times)
    assert np.datetime64(result.epoch) == catalog.epochs.max()
    for state, epoch, states in zip(catalog.states, catalog.epochs, result.states, strict=True):
        age = (catalog.epochs.max() - epoch) / np.timedelta64(1, "s")
        assert miss(states, po.propagate(state, times + age, epoch=epoch).states).max() < 1e-7
