"""Files that state more than their numbers, that providers spell their own way, or that must be refused by name."""

import bz2
import gzip
import json
import lzma
import tracemalloc
import zipfile

import numpy as np
import pytest
from sgp4.api import Satrec
from sgp4.io import fix_checksum

import projorb_fast as po
from element_sets import sgp4_states
from projorb_fast._support import packed
from support import MU, ROOT, SAMPLES, miss, sample_with

FAULTS = ROOT / "tests" / "faults"
_, FIRST, SECOND = (SAMPLES / "sets.tle").read_text().splitlines()[:3]
LOW_1 = sgp4_states(Satrec.twoline2rv(FIRST, SECOND), [0.0])[0]
STATE, ROW = "x_km,y_km,z_km,vx_km_s,vy_km_s,vz_km_s", "7000,0,0,0,6.5,3.8"


@pytest.fixture
def read(tmp_path):
    def read(text):
        (tmp_path / "a").write_text(text, "utf-8")
        return po.read_catalog(tmp_path / "a")

    return read


@pytest.mark.parametrize(
    "name", ["blank_second_rate.tle", "bstar_unit.kvn", "epoch_microseconds.json", "theory_tle.kvn", "tle_inside.xml"]
)
def test_spellings_of_one_set(name):
    catalog = po.read_catalog(FAULTS / name)
    assert (catalog.epochs[0], miss(catalog.states, LOW_1) < 1e-3) == (
        np.datetime64("2026-03-19T20:20:18.275136"),
        True,
    )
    assert catalog.cd_area_over_mass[0] == pytest.approx(12.741621 * 1.4031e-4)


@pytest.mark.parametrize(
    ("name", "position", "bstar"),
    [
        ("bstar_exponent.tle", [48.871, 6915.042, -11.465], 5e-11),
        ("tle_lines.json", [48.871, 6915.042, -11.465], 1.2e-4),
        ("eccentricity_spaces.tle", [47.717, 6915.050, -9.927], 0),
    ],
)
def test_against_skyfield(name, position, bstar):
    catalog = po.read_catalog(FAULTS / name)
    assert (miss(catalog.states[0, :3], position) < 2e-3, catalog.cd_area_over_mass[0]) == (
        True,
        pytest.approx(12.741621 * bstar),
    )


@pytest.mark.parametrize(
    ("column", "text", "bstar"),
    [
        (53, "-5000-10", -5e-11),
        (53, "  1234-4", 1.234e-6),
        (53, "        ", 0),
        (53, " 12345 0", 0.12345),
        (33, " " * 10, 1.4031e-4),
        (9, " " * 8, 1.4031e-4),
        (62, " " * 6, 1.4031e-4),
    ],
)
def test_blank_and_long_fields(read, column, text, bstar):
    catalog = read(f"{fix_checksum(FIRST[:column] + text + FIRST[column + len(text) :])}\n{SECOND}")
    assert (miss(catalog.states, LOW_1) < 1e-3, catalog.cd_area_over_mass[0]) == (
        True,
        pytest.approx(12.741621 * bstar),
    )


def test_a_year_with_a_space_collapsed_or_not(read):
    text = (FAULTS / "year_with_space.tle").read_text()
    for version in (text, text.replace("    ", " ").replace("  ", " ")):
        assert read(version).epochs[0] == np.datetime64("2006-03-19T20:20:18.275136")


def test_a_message_is_read_and_not_the_set_that_it_quotes():
    second = fix_checksum(SECOND.replace("234.5735", " 54.5735"))
    assert (
        miss(
            po.read_catalog(FAULTS / "tle_in_comment.xml").states, sgp4_states(Satrec.twoline2rv(FIRST, second), [0.0])
        )
        < 1e-3
    )


def test_json_in_an_envelope_and_in_camel_case(read):
    sets = {"totalItems": 1, "member": [{"name": "LOW 1", "line1": FIRST, "line2": SECOND}]}
    fields = json.loads((SAMPLES / "omm.json").read_text("utf-8"))[0]
    camel = {key[0].lower() + key.title().replace("_", "")[1:]: value for key, value in fields.items()}
    for item in (sets, camel):
        catalog = read(json.dumps(item))
        assert (catalog.names.tolist(), miss(catalog.states, LOW_1) < 1e-3) == (["LOW 1"], True)
    with pytest.warns(po.ProjorbWarning, match="TIME_ZONE is no keyword"):
        read(json.dumps(fields | {"TIME_ZONE": "JST"}))


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("type_4.csv", "SGP4-XP"),
        ("type_6.tle", "type 6 is special perturbations"),
        ("itrs_column.csv", "'ref' says ITRS"),
        ("gps_column.csv", "'scale' says GPS"),
        ("zone_column.csv", "says Asia/Tokyo"),
        ("server_error.json", "not logged in"),
        ("ocm.kvn", "OCM is not supported"),
        ("cdm.kvn", "CDM is not supported"),
        ("operator.txt", "Starlink"),
        ("zonal_only.gfc", "a gravity field"),
    ],
)
def test_refused_by_name(name, message):
    with pytest.raises(ValueError, match=message):
        po.read_catalog(FAULTS / name)


def test_more_formats_are_named(read):
    for text, name in {
        "stk.v.11.0\nBEGIN Ephemeris\n": "STK",
        f"{fix_checksum(FIRST[:33] + ' ' * 29 + 'H' + FIRST[63:])}\n2 90001 +AB3KD91Z{' ' * 50}17\n": "type H",
        "No GP data found\n": "CelesTrak",
    }.items():
        with pytest.raises(ValueError, match=name):
            read(text)


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("type_2.tle", "type 2 is SGP4 with no deep-space"),
        ("no_checksum.tle", "no checksum"),
        ("cut.oem", "no last line end"),
        ("fixed_title.csv", "title mentions Fixed"),
        ("x_eci.csv", "ECI names no one frame"),
    ],
)
def test_read_with_a_warning(name, message):
    with pytest.warns(po.ProjorbWarning, match=message):
        catalog = po.read_catalog(FAULTS / name)
    assert len(catalog) == 1
    assert (
        name == "type_2.tle" or miss(catalog.states[0], LOW_1 if name.endswith("tle") else [7000, 0, 0, 0, 0, 0]) < 1e-3
    )


def test_a_warning_for_many_objects_is_short(read):
    with pytest.warns(po.ProjorbWarning, match="1,998 more like it") as caught:
        assert len(read((FAULTS / "no_checksum.tle").read_text() * 1000)) == 1000
    assert len(caught) == 1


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


def test_what_an_oem_states():
    assert po.read_catalog(FAULTS / "two_messages.oem").states[:, 0].tolist() == [7000, 42164]
    useable = po.read_catalog(FAULTS / "useable_start.oem")
    assert (useable.epochs[0], useable.states[0, 0]) == (np.datetime64("2026-03-20T12:01"), 6985.4)
    np.testing.assert_allclose(
        po.read_catalog(FAULTS / "covariance.oem").covariances[0], np.diag([1e-2] * 3 + [1e-8] * 3)
    )


def test_a_covariance_at_another_date_is_said_to_be_unused(read):
    with pytest.warns(po.ProjorbWarning, match="no covariance is at the first state's date"):
        assert (
            read(
                (FAULTS / "covariance.oem").read_text().replace("EPOCH = 2026-03-20T12:00", "EPOCH = 2026-03-20T12:05")
            ).covariances
            is None
        )


def test_the_same_in_xml(read):
    keys = ["X", "Y", "Z", "X_DOT", "Y_DOT", "Z_DOT"]

    def tags(**values):
        return "".join(f"<{key}>{value}</{key}>" for key, value in values.items())

    def state(minute):
        return tags(
            stateVector=tags(
                EPOCH=f"2026-03-20T12:0{minute}:00", **dict(zip(keys, [7000 + minute, 0, 0, 0, 6.5, 3.8], strict=True))
            )
        )

    about = tags(
        OBJECT_NAME="A",
        OBJECT_ID="UNKNOWN",
        CENTER_NAME="EARTH",
        REF_FRAME="GCRF",
        TIME_SYSTEM="UTC",
        USEABLE_START_TIME="2026-03-20T12:01:00",
    )
    matrix = tags(
        EPOCH="2026-079T12:01:00", **{f"C{a}_{b}": int(a == b) for k, a in enumerate(keys) for b in keys[: k + 1]}
    )
    message = tags(
        oem=tags(body=tags(segment=tags(metadata=about, data=state(0) + state(1) + tags(covarianceMatrix=matrix))))
    )
    catalog = read(tags(ndm=message * 2))
    assert (catalog.states[:, 0].tolist(), catalog.covariances.tolist()) == ([7001, 7001], [np.eye(6).tolist()] * 2)


@pytest.mark.parametrize("frame", ["RSW", "TNW"])
def test_a_covariance_in_axes_that_turn(read, frame):
    """A neighbour's offsets in the moving axes, and their rates by differences, give the matrix's meaning."""
    catalog = read((FAULTS / "rsw_rotating.kvn").read_text().replace("RSW", frame))
    paths = po.kepler(catalog.states[0] + 1e-4 * np.eye(7, 6), [-0.5, 0, 0.5], MU)
    r, v = paths[6, :, :3], paths[6, :, 3:]
    first, normal = r if frame == "RSW" else v, np.cross(r, v)
    axes = np.stack([first, np.cross(normal, first), normal], axis=1)
    offsets = np.einsum(
        "tij,ktj->kti", axes / np.linalg.norm(axes, axis=2, keepdims=True), 1e4 * (paths[:6] - paths[6])[..., :3]
    )
    turn = np.c_[offsets[:, 1], offsets[:, 2] - offsets[:, 0]].T
    local = turn @ catalog.covariances[0] @ turn.T
    assert [*np.diag(local), local[1, 3]] == pytest.approx([0.01, 1, 0.04, 1e-6, 1e-8, 4e-8, -9e-4], rel=1e-3)


def test_a_coefficient_of_zero_means_no_such_force(tmp_path):
    assert (
        po.read_catalog(sample_with(tmp_path, "opm.kvn", ("DRAG_AREA = 5\n", ""), ("2.2", "0"))).cd_area_over_mass[0]
        == 0
    )


def test_gravity_files():
    def pull(name, order=2):
        forces = [po.Gravity(2, order, file=name and FAULTS / name)]
        return po.propagate([7000, 0, 0, 0, 6.5, 3.8], 6000, epoch="2026-03-20", forces=forces).states

    assert miss(pull("preamble.gfc"), pull(None)) < 1e-3  # which leaves out only C21 and S21
    assert miss(pull("zonal_only.gfc", 0), pull(None, 0)) < 1e-8
    with pytest.warns(po.ProjorbWarning, match="no last line end"):
        po.Gravity(2, file=FAULTS / "cut.gfc")
    with pytest.raises(ValueError, match="'topography', not gravity_field"):
        po.Gravity(2, file=FAULTS / "topography.gfc")


def zipped(path, **members):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in members.items():
            archive.writestr(name, data)


PACKERS = {
    **{
        module.__name__: lambda path, data, module=module: path.write_bytes(module.compress(data))
        for module in (gzip, bz2, lzma)
    },
    "zip": lambda path, data: zipped(path, **{"folder/": b"", "folder/a": data, "__MACOSX/._a": b"x"}),
}


@pytest.mark.parametrize("pack", PACKERS.values(), ids=PACKERS)
def test_compressed_files(tmp_path, monkeypatch, pack):
    path = tmp_path / "a"
    for name in ("sets.tle", "omm.xml", "states.csv", "orbit.sp3", "format_1.npz"):
        pack(path, (SAMPLES / name).read_bytes())
        np.testing.assert_array_equal(po.read_catalog(path).states, po.read_catalog(SAMPLES / name).states)
    pack(path, (FAULTS / "preamble.gfc").read_bytes())
    assert po.Gravity(2, file=path).degree == 2
    path.write_bytes(path.read_bytes()[:-30])
    with pytest.raises(ValueError, match="cannot be unpacked"):
        po.read_catalog(path)
    monkeypatch.setattr(packed, "MOST_BYTES", 10_000)
    pack(path, b"\n" * 20_000)
    with pytest.raises(ValueError, match="larger than the limit"):
        po.read_catalog(path)


def test_other_zips_are_named(tmp_path):
    for members, message in (({"a": "", "b": ""}, "of 2 files"), ({"[Content_Types].xml": "", "xl/a": ""}, "workbook")):
        zipped(tmp_path / "a", **members)
        with pytest.raises(ValueError, match=message):
            po.read_catalog(tmp_path / "a")


def test_a_large_oem_takes_little_more_memory_than_twice_its_size(tmp_path):
    text = (FAULTS / "useable_start.oem").read_text()
    (tmp_path / "a").write_text(text + text.splitlines(keepends=True)[-1] * 1_500_000)
    tracemalloc.start()
    po.read_catalog(tmp_path / "a")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 2.5 * (tmp_path / "a").stat().st_size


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


def test_sets_in_other_containers(read):
    comment = "# fitted to x, y, z, vx, vy, vz"
    for text in (
        f"{comment}\nA\n{FIRST}\n{SECOND}\n",
        f'name,line1,line2\nA,{FIRST},"{SECOND}"\n',
        json.dumps({"name": "A", "tle": [FIRST, SECOND]}),
    ):
        catalog = read(text)
        assert (catalog.names.tolist(), miss(catalog.states, LOW_1) < 1e-3) == (["A"], True)


def test_what_an_envelope_or_a_nested_block_states(read):
    fields = json.loads((SAMPLES / "omm.json").read_text("utf-8"))[0]
    for item in ({"time_system": "TAI", "data": [fields]}, {"metadata": {"TIME_SYSTEM": "TAI"}} | fields):
        assert read(json.dumps(item)).epochs[0] == np.datetime64("2026-03-19T20:19:41.275136")
    del fields["EPHEMERIS_TYPE"]
    with pytest.raises(ValueError, match="SGP4-XP"):
        read(json.dumps(fields | {"ephemType": 4}))


def test_usable_times_and_a_first_segment_with_no_state(read):
    text = (FAULTS / "useable_start.oem").read_text().replace("USEABLE", "USABLE")
    assert read(text).states[0, 0] == 6985.4
    with pytest.warns(po.ProjorbWarning, match="no state within its useable times"):
        assert (
            read(text.replace("T12:01:00\n", "T12:03:00\n") + text[text.index("META_START") :]).states[0, 0] == 6985.4
        )
