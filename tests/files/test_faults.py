"""Files that state more than their numbers, that providers spell their own way, or that must be refused by name."""

import json

import numpy as np
import pytest
from sgp4.api import Satrec
from sgp4.io import fix_checksum

import projorb_fast as po
from element_sets import sgp4_states
from support import ROOT, SAMPLES, miss

FAULTS = ROOT / "tests" / "faults"
_, FIRST, SECOND = (SAMPLES / "sets.tle").read_text().splitlines()[:3]
LOW_1 = sgp4_states(Satrec.twoline2rv(FIRST, SECOND), [0.0])[0]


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
