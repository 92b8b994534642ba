"""Tables as spreadsheets save them, and damaged files of every kind."""

import random
import warnings

import numpy as np
import pytest
from scipy.optimize import brentq

import projorb_fast as po
from support import SAMPLES, from_classical, sample_with

CLEAN = (SAMPLES / "states.csv").read_text("utf-8")
STATES = [[7000.5, -100.25, 300.125, 0.0625, 6.5, 3.75], [-12000.75, 2500.5, 0, -1.25, -5.125, 1.5]]
GERMAN = CLEAN.replace(",", ";").replace(".", ",")


def assert_clean(catalog):
    assert (catalog.ids.tolist(), catalog.names.tolist(), catalog.states.tolist()) == (
        [1, 2],
        ["Première", "Second"],
        STATES,
    )
    assert catalog.epochs.tolist() == np.array(["2025-06-15T03", "2025-06-16"], "datetime64[ns]").tolist()


SAVED = {
    "plain": CLEAN.encode(),
    "bom": CLEAN.encode("utf-8-sig"),
    "utf-16 and tabs": CLEAN.replace(",", "\t").encode("utf-16"),
    "utf-16 unmarked": CLEAN.encode("utf-16-be"),
    "decimal commas": GERMAN.encode(),
    "thousands": GERMAN.replace("7000,5", "7.000,5").replace("12000,", "12 000,").encode(),
    "quoted thousands": CLEAN.replace("7000.5", '"7,000.5"').encode(),
    "dotted dates": GERMAN.replace("2025-06-15T03:00:00", "15.06.2025 03:00").encode(),
    "capitals and brackets": CLEAN.replace("x_km,y_km", "X [km], Y (KM)").replace("vx_km_s", "Vx [km/s]").encode(),
    "a row of units": CLEAN.replace("_km_s", "")
    .replace("_km", "")
    .replace("vz\n", "vz\n,,,km,km,km,km/s,km/s,km/s\n")
    .encode(),
    "pasted": f"```csv\n{CLEAN}```\n".replace("\n1,", "\n1.0,")
    .replace("2025-06-16T", "16 Jun 2025 ")
    .replace("6.5", "６．５")
    .encode(),
    "title and blank rows": ("sep=,\nMy orbits,,\n,,\n" + CLEAN.replace("\n", ",,\r\n,,,\r\n\r\n")).encode(),
}


@pytest.mark.parametrize("data", SAVED.values(), ids=SAVED)
def test_as_saved(tmp_path, data):
    (tmp_path / "a").write_bytes(data)
    assert_clean(po.read_catalog(tmp_path / "a"))


def test_a_code_page_is_not_guessed_in_silence(tmp_path):
    (tmp_path / "a").write_bytes(CLEAN.encode("cp1252"))
    with pytest.warns(po.ProjorbWarning, match="line 2: not UTF-8"):
        assert_clean(po.read_catalog(tmp_path / "a"))
    (tmp_path / "a").write_bytes(b"caf\xe9\n" + CLEAN.encode())
    with pytest.warns(po.ProjorbWarning, match="line 1: not UTF-8"):
        assert_clean(po.read_catalog(tmp_path / "a"))
    (tmp_path / "a").write_bytes(CLEAN.encode("mac-roman"))
    assert_clean(po.read_catalog(tmp_path / "a", encoding="mac-roman"))


def test_units(tmp_path):
    (tmp_path / "a").write_text("x [m],y [m],z [m],vx [m/s],vy [m/s],vz [m/s]\n7e6,0,0,0,6500,3800\n")
    assert po.read_catalog(tmp_path / "a").states[0] == pytest.approx([7000, 0, 0, 0, 6.5, 3.8])
    (tmp_path / "a").write_text("x,y,z,vx,vy,vz\n7e6,0,0,0,6500,3800\n")
    with pytest.raises(ValueError, match=r"line 1.*look like metres"):
        po.read_catalog(tmp_path / "a")
    (tmp_path / "a").write_text("x,y,z,vx,vy,vz\n7000,0,0,0,6.5,3.8\n")
    with pytest.warns(po.ProjorbWarning, match="taken as km"):
        assert po.read_catalog(tmp_path / "a").states[0, 0] == 7000


def test_elements_with_no_date():
    catalog = po.read_catalog(SAMPLES / "elements.csv")
    eccentric = brentq(lambda x: x - 0.25 * np.sin(x) - np.radians(300), 0, 7, xtol=1e-15)
    hyperbolic = brentq(lambda x: 1.5 * np.sinh(x) - x - np.radians(-25), -3, 3, xtol=1e-15)
    expected = [
        from_classical(
            9000.5, 0.25, *np.radians([51.5, 10, 20]), 2 * np.arctan(np.sqrt(5 / 3) * np.tan(eccentric / 2))
        ),
        from_classical(-14000, 1.5, *np.radians([140, 30, 40]), 2 * np.arctan(np.sqrt(5) * np.tanh(hyperbolic / 2))),
    ]
    np.testing.assert_allclose(catalog.states, expected, rtol=1e-11)
    assert np.isnat(catalog.epochs).all()
    for epoch in (None, "2025-01-01"):
        np.testing.assert_array_equal(
            *(po.propagate(orbits, 600, epoch=epoch).states for orbits in (catalog, catalog.states))
        )


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        ("states.csv", ",y_km", ",y_ft", "unit of column 'y_ft' is not km or m"),
        ("states.csv", ",vz_km_s", ",speed", "no column for vz"),
        ("states.csv", "name", "x_m", "could both be the x"),
        ("states.csv", "epoch", "epoch_gmst", "'epoch_gmst' is not supported"),
        ("states.csv", "epoch", "mjd", "'mjd' is not supported"),
        ("states.csv", "epoch", "Calendar (TDB)", "is not supported; give ISO"),
        ("states.csv", "epoch", "when", "'when' is not supported"),
        ("states.csv", "2025-06-1", "03/04/202", "day or its month first"),
        ("states.csv", "7000.5", '"7000,5"', "different decimal marks"),
        ("elements.csv", "i_deg", "i", "degrees or radians"),
    ],
)
def test_ambiguity_is_named(tmp_path, name, old, new, message):
    with pytest.raises(ValueError, match=message):
        po.read_catalog(sample_with(tmp_path, name, (old, new)))


STATE, ROW = "x_km,y_km,z_km,vx_km_s,vy_km_s,vz_km_s", "7000,0,0,0,6.5,3.8"


@pytest.mark.parametrize(
    ("labels", "cells", "message"),
    [
        ("date,time (hh:mm:ss)", "2026-03-20,12:00:00", "time of day"),
        ("epoch,axes", "2026-03-20,ITRF", "'axes' says ITRF"),
        ("epoch,central_body", "2026-03-20,Moon", "centre 'Moon'"),
    ],
)
def test_a_column_that_changes_the_meaning_is_never_ignored(tmp_path, labels, cells, message):
    (tmp_path / "a").write_text(f"{labels},{STATE}\n{cells},{ROW}\n")
    with pytest.raises(ValueError, match=message):
        po.read_catalog(tmp_path / "a")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (f"Time (UTCG),time_s,{STATE}\n20 Mar 2026 12:00:00.000,60,{ROW}\n", "'time_s' is not used"),
        (f"# REF_FRAME = ITRF\nepoch,{STATE}\n2026-03-20T12:00,{ROW}\n", "title mentions ITRF"),
        (
            f"epoch,{STATE}\n2026-03-20T12:00,{ROW}\nepoch,{STATE.replace('km', 'm')}\n2026-03-21,7e6,0,0,0,7e3,0\n",
            "second header",
        ),
    ],
)
def test_doubts_are_said(tmp_path, text, message):
    (tmp_path / "a").write_text(text)
    with pytest.warns(po.ProjorbWarning, match=message):
        assert list(po.read_catalog(tmp_path / "a").epochs) == [np.datetime64("2026-03-20T12:00")]


def test_a_mark_that_could_be_either(tmp_path):
    (tmp_path / "a").write_text("x_km;y_km;z_km;vx_km_s;vy_km_s;vz_km_s\n7.000;0;0;0;7;3\n")
    with pytest.raises(ValueError, match=r"line 2.*decimals or thousands"):
        po.read_catalog(tmp_path / "a")


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("2500.5", "2500,5", "10 cells"),
        ("2500.5", "#N/A", "y_km is '#N/A'"),
        ("2500.5", "", "empty"),
        ("2,Second", "Total,", "summary"),
    ],
)
def test_a_bad_row_costs_itself(tmp_path, old, new, cause):
    with pytest.warns(po.ProjorbWarning, match=f"line 3: .*{cause}"):
        assert po.read_catalog(sample_with(tmp_path, "states.csv", (old, new))).states.tolist() == STATES[:1]


def test_a_huge_file_is_refused_unread(tmp_path):
    with open(tmp_path / "a", "wb") as file:
        file.truncate(2**30 + 1)
    with pytest.raises(ValueError, match="limit of 1 GiB"):
        po.read_catalog(tmp_path / "a")


def mutated(data, rng):
    scraps = [
        b"",
        b"\n",
        b",",
        b";",
        b'"',
        b"=",
        b"<",
        b"[",
        b"{",
        b"-",
        b".",
        b"0",
        b"9" * 30,
        b"e300",
        b"e-300",
        b"nan",
        b"\xff",
        b"\0",
    ]
    for _ in range(rng.choice([1, 1, 2, 5])):
        at, source = rng.randrange(len(data) + 1), rng.randrange(len(data) + 1)
        piece = rng.choice([rng.choice(scraps), rng.randbytes(1), data[source : source + rng.randrange(80)]])
        data = data[:at] + piece + data[at + rng.choice([0, 0, 1, len(piece), 10, 3000]) :]
    return data


@pytest.mark.parametrize(
    "sample",
    sorted(set(SAMPLES.iterdir()) - {SAMPLES / "README.md", *SAMPLES.glob("format_*.csv")}),
    ids=lambda path: path.name,
)
def test_damage_gives_a_result_or_our_own_error(tmp_path, sample):
    rng, file, outcomes = random.Random(sample.name), tmp_path / "damaged", set()
    for _ in range(600):
        file.write_bytes(mutated(sample.read_bytes(), rng))
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", po.ProjorbWarning)
            try:
                outcomes.add("read" if np.isfinite(po.read_catalog(file).states).all() else "read as NaN")
            except ValueError as error:
                outcomes.add("refused" if str(file) in str(error) else repr(error))
    assert outcomes == {"read", "refused"}
