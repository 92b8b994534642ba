"""Tables that say more than their columns do."""

import numpy as np
import pytest

import projorb_fast as po
from support import ROOT, miss

FAULTS = ROOT / "tests" / "faults"
STATE, ROW = "x_km,y_km,z_km,vx_km_s,vy_km_s,vz_km_s", "7000,0,0,0,6.5,3.8"


@pytest.mark.parametrize(
    ("title", "label", "cell", "message"),
    [
        *(
            (f"{words}\n", "notes", "", "title")
            for words in (
                "ITRS",
                "Earth-fixed",
                "ecliptic axes",
                "TrueOfDate",
                "times in GPS",
                "frame: XYZ2",
                "A: VVLH Position & Velocity",
            )
        ),
        ("", "basis", "LOCAL_7", "'basis' says 'LOCAL_7'"),
        ("", "zyx", "WHATEVER", "'zyx' says 'WHATEVER'"),
        ("", "utc_offset", "9", "'utc_offset' says '9'"),
        ("", "units", "m", "'units' says 'm'"),
        ("", "epoch_microseconds", "275136", "is not used"),
    ],
)
def test_what_a_table_says_beside_its_columns(read, title, label, cell, message):
    with pytest.warns(po.ProjorbWarning, match=message):
        read(f"{title}epoch,{STATE},{label}\n2026-03-20T18:00,{ROW},{cell}\n")


def test_every_row_of_an_unused_column_counts_and_plain_words_pass(read):
    with pytest.raises(ValueError, match="says WGS84"):
        read(f"epoch,{STATE},ref\n2026-03-20,{ROW},GCRF\n2026-03-20,{ROW},WGS84\n")
    text = f"Our fleet, GCRF and UTC\nepoch,{STATE},ref,scale,owner,constellation,mass\n"
    text += f"2026-03-20,{ROW},GCRS,UTC,ESA,GPS,500\n"
    assert (
        read(text).states.tolist()
        == po.read_catalog(FAULTS / "gcrs.csv").states.tolist()
        == [[7000, 0, 0, 0, 6.5, 3.8]]
    )


def test_a_frame_in_a_column_or_in_the_labels(read):
    fixed = (FAULTS / "itrs_column.csv").read_text().replace(",ref", ",frame")
    for text in (fixed, f"epoch,{STATE.replace('_km', '_itrf_km')}\n2026-03-20T18:00,{ROW}\n"):
        assert miss(read(text).states[0, :3], [251.02, 6995.50, -0.90]) < 0.02


def test_a_table_cut_in_a_number(read):
    with pytest.warns(po.ProjorbWarning, match="no last line end"):
        read(f"{STATE}\n7000,0,0,0,6.512,3.825\n7000,0,0,0,6.512,3.8")
    assert len(read(f"{STATE}\n{ROW}\n{ROW}")) == 2


def test_the_limit_is_on_faults_in_a_row(read):
    with pytest.warns(po.ProjorbWarning, match="skipped 100,000"):
        assert len(read(f"id,{STATE}\n" + f"1,{ROW}\n2,,,,,,\n" * 100_000)) == 100_000


@pytest.mark.parametrize(
    "title",
    [
        "Frame: IGS20 (km)",
        "Frame: XYZ, times in UTC",
        "ITRF-based",
        "Time:GPS",
        "Times are Beijing time",
        "Earth-centred rotational",
    ],
)
def test_more_titles(read, title):
    with pytest.warns(po.ProjorbWarning, match="title"):
        read(f"{title}\nepoch,{STATE}\n2026-03-20,{ROW}\n")


def test_ordinary_titles_and_columns_pass_in_silence(read):
    rows = (
        f"2026-03-20,{ROW},EME2000,eclipse,EST,ISS,True,10:30,4\n2026-03-21,{ROW},EME2000,sunlit,FIN,ISS,True,10:30,4\n"
    )
    for title in ("Flight Dynamics System export", "GPS satellites", "Sun synchronous, J2000"):
        assert len(read(f"{title}\nepoch,{STATE},frame,shadow,country,sat,valid,ltan,ref_area_m2\n{rows}")) == 2


def test_a_clock_in_the_row_of_units(read):
    catalog = read(f"epoch,x,y,z,vx,vy,vz\nTAI,km,km,km,km/s,km/s,km/s\n2026-03-20T00:00:37,{ROW}\n")
    assert catalog.epochs[0] == np.datetime64("2026-03-20")
