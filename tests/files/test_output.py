"""What is written, as other programs and we ourselves read it back."""

import csv
import re

import numpy as np
import pyarrow.parquet
import pytest
from oem import OrbitEphemerisMessage

import projorb_fast as po
from support import EXAMPLE, LOW, SAMPLES, miss, projorb

LEAP = {"times": [0, 59, 60, 60.5, 61, 120], "epoch": "2016-12-31T23:59:00"}
DATES = [
    *(f"2016-12-31T23:59:{s:06.3f}" for s in (0, 59, 60, 60.5)),
    "2017-01-01T00:00:00.000",
    "2017-01-01T00:00:59.000",
]
NAMES = ["=HYPERLINK(1)", "../../up\nMETA_START", "Ñ" * 250, "twin", "twin"]


@pytest.fixture(scope="module")
def awkward():
    states = [LOW, [7000, 0, 0, 0, 7.5, 1e-7], LOW, LOW, [6400, 0, 0, -1, 5, 0]]
    with pytest.warns(po.ProjorbWarning, match="1 IMPACT"):
        return po.propagate(po.Catalog(["@a", "/b", "c", "d", "d"], NAMES, [LEAP["epoch"]] * 5, states), **LEAP)


def read_oem(path):
    states = OrbitEphemerisMessage.open(path).states
    return (
        [state.epoch.isot[:23] for state in states],
        np.array([state.vector for state in states]),
        states[0].frame,
    )


@pytest.mark.parametrize("frame", ["GCRF", "EME2000", "TEME", "ITRF"])
def test_oem(tmp_path, frame):
    result = po.propagate(LOW, LEAP["times"][::-1], epoch=LEAP["epoch"])
    result.save(tmp_path / "a.oem", frame)
    dates, states, named = read_oem(tmp_path / "a.oem")
    assert (dates, named) == (DATES, frame)
    np.testing.assert_allclose(states, result.states_in(frame)[::-1], rtol=0, atol=1e-9)
    np.testing.assert_allclose(po.read_catalog(tmp_path / "a.oem").states[0], LOW, rtol=0, atol=1e-8)


def test_oem_folder(tmp_path, awkward):
    for _ in range(2):
        awkward.save(tmp_path / "out.oem")
    files = sorted(path for path in tmp_path.rglob("*") if path.is_file())
    assert [file.parent for file in files] == [tmp_path / "out.oem"] * 5
    for file, states in zip(files, awkward.states, strict=True):
        np.testing.assert_allclose(read_oem(file)[1], states[np.isfinite(states[:, 0])], rtol=0, atol=1e-9)
        lines = file.read_text("ascii").splitlines()
        assert (lines.count("META_START"), max(map(len, lines)) <= 254) == (1, True)
        for word in (word for line in lines if line[:2] == "20" for word in line.split()[1:]):
            assert re.fullmatch(r"-?\d+\.\d+|-?\d\.\d+e-\d+", word)
            assert len(re.sub(r"\D", "", word.partition("e")[0])) <= 16
    (tmp_path / "out.oem" / "notes.txt").write_text("mine")
    with pytest.raises(ValueError, match="files of your own"):
        awkward.save(tmp_path / "out.oem")
    assert len(list(tmp_path.rglob("*"))) == 7


def test_csv(tmp_path, awkward):
    awkward.save(tmp_path / "a.csv")
    rows = list(csv.DictReader((tmp_path / "a.csv").read_text("utf-8").splitlines()))
    assert [row["utc"][:23] for row in rows] == DATES * 5
    assert (rows[0]["id"], rows[0]["name"], rows[-1]["status"]) == ("'@a", "'=HYPERLINK(1)", "IMPACT")
    with pytest.warns(po.ProjorbWarning, match="skipped 5"):
        back = po.read_catalog(tmp_path / "a.csv")
    np.testing.assert_array_equal(back.states, awkward.states.reshape(-1, 6)[:25])
    assert back.names[0] == NAMES[0]


def test_parquet(tmp_path, awkward):
    awkward.save(tmp_path / "a.parquet", "geodetic")
    table = pyarrow.parquet.read_table(tmp_path / "a.parquet")
    np.testing.assert_array_equal(table["vz_km_s"], awkward.states_in("itrf")[..., 5].ravel())
    np.testing.assert_array_equal(table["height_km"], awkward.geodetic()[..., 2].ravel())
    assert (table["name"].to_pylist()[::6], table["status"].to_pylist()[23:26]) == (NAMES, ["OK", "OK", "IMPACT"])
    assert [date and date.isoformat()[:19] for date in table["utc"].to_pylist()[:6]] == [
        None if ":60" in d else d[:19] for d in DATES
    ]
    assert (table.schema.metadata[b"format_version"], table.schema.metadata[b"frame"]) == (b"1", b"ITRF")


@pytest.mark.parametrize("frame", ["gcrf", "geodetic"])
def test_a_result_loads_back(tmp_path, awkward, frame):
    awkward.save(tmp_path / "a.npz", frame)
    po.load_result(tmp_path / "a.npz").save(tmp_path / "b.npz")
    back = po.load_result(tmp_path / "b.npz")
    np.testing.assert_allclose(back.states, awkward.states, rtol=0, atol=1e-11 * (frame != "gcrf"))
    for field in ("times", "epoch", "status", "stop_time", "evaluations", "ids", "names"):
        np.testing.assert_array_equal(getattr(back, field), getattr(awkward, field))
    with pytest.warns(po.ProjorbWarning, match="object d had ended: IMPACT"):
        assert po.read_catalog(tmp_path / "a.npz").epochs.tolist() == [np.datetime64(DATES[-1], "ns").item()] * 4


def test_an_undated_result_keeps_its_matrix(tmp_path):
    result = po.propagate(LOW, 600, stm=True)
    result.save(tmp_path / "a.npz")
    np.testing.assert_array_equal(po.load_result(tmp_path / "a.npz").stm, [[result.stm]])
    np.testing.assert_array_equal(po.read_catalog(tmp_path / "a.npz").states, [result.states])


@pytest.mark.parametrize("span", [1800, -1800])
def test_a_run_can_be_continued(tmp_path, span):
    options = "--span", span, "--every", "10min", "--forces", "drag", "--tol", "1e-13"
    assert projorb("propagate", EXAMPLE, *options, "--frame", "teme", "-o", tmp_path / "a.npz").returncode == 0
    assert projorb("propagate", tmp_path / "a.npz", *options, "-o", tmp_path / "b.npz").returncode == 0
    expected = po.propagate(po.read_catalog(EXAMPLE), 2 * span, forces=[po.Drag()], tol=1e-13)
    assert miss(po.read_catalog(tmp_path / "b.npz").states, expected.states).max() < 1e-6


def test_a_continued_run_keeps_its_body_and_its_drag(tmp_path):
    moon, air = po.Body(4902.8, 1738), po.Exponential(1e-12, 100, 50)
    po.propagate([7000, 0, 0, 0, 0.6, 0.5], 600, body=moon, forces=[po.Drag(0.5, air)]).save(tmp_path / "a.npz")
    catalog = po.read_catalog(tmp_path / "a.npz")
    assert (catalog.cd_area_over_mass[0], po.propagate(catalog, 60, body=moon).status[0]) == (0.5, po.Status.OK)
    with pytest.raises(ValueError, match="mu = 4902"):
        po.propagate(catalog[0], 60)


def test_format_version_1_opens():
    stored, source = po.load_result(SAMPLES / "format_1.npz"), po.read_catalog(SAMPLES / "states.csv")
    assert (stored.epoch, stored.names.tolist(), stored.times.tolist()) == (
        "2025-06-15T03:00:00",
        ["Première", "Second"],
        [0, 600],
    )
    assert miss(stored.states, po.propagate(source, [0, 600], epoch=stored.epoch).states).max() < 1e-4


def test_a_later_format_is_named(tmp_path):
    with np.load(SAMPLES / "format_1.npz") as stored:
        np.savez(tmp_path / "a.npz", **dict(stored, format_version=3))
    with pytest.raises(ValueError, match="format_version is 3"):
        po.load_result(tmp_path / "a.npz")


def test_what_cannot_fit_is_refused_at_once(tmp_path):
    with pytest.raises(MemoryError, match="GB"):
        po.propagate(np.broadcast_to(LOW, (10**6, 6)), np.arange(10**6))
    done = projorb("propagate", EXAMPLE, "--span", "100y", "--every", "1ms", "-o", tmp_path / "a.csv")
    assert (done.returncode, "GB free" in done.stderr, list(tmp_path.iterdir())) == (1, True, [])
