"""CCSDS messages: OMM, OPM and OEM."""

import erfa
import numpy as np
import pytest
from astropy.time import Time

import projorb_fast as po
from support import SAMPLES, miss, projorb, sample_with

STATE = np.array([7000.5, -100.25, 300.125, 0.0625, 6.5, 3.75])
OMM = pytest.mark.parametrize("name", ["omm.json", "omm.csv", "omm.kvn", "omm.xml"])


@OMM
def test_an_omm_equals_its_tle(name):
    catalog, tle = po.read_catalog(SAMPLES / name), po.read_catalog(SAMPLES / "sets.tle")[[0, 0]]
    assert (catalog.ids.tolist(), catalog.names.tolist()) == ([90001, 799501299], ["LOW 1", "Ñandú, second"])
    np.testing.assert_array_equal(catalog.epochs, tle.epochs)
    np.testing.assert_allclose(catalog.states, tle.states, rtol=0, atol=1e-9)
    np.testing.assert_allclose(catalog.cd_area_over_mass, tle.cd_area_over_mass)


@pytest.mark.parametrize("suffix", ["json", "csv", "kvn", "xml"])
def test_the_five_station_files_agree(real_data, suffix):
    omm, tle = (
        po.read_catalog(real_data / f"{kind}/celestrak_stations_2020-12.{s}")
        for kind, s in (("omm", suffix), ("tle", "3le"))
    )
    assert (omm.ids.tolist(), omm.names.tolist()) == (tle.ids.tolist(), tle.names.tolist())
    np.testing.assert_array_equal(omm.epochs, tle.epochs)
    assert miss(omm.states, tle.states).max() < 1e-3  # a TLE cuts the eccentricity at 1e-7


def test_space_track_against_the_sets_that_it_embeds(real_data, tmp_path):
    history = real_data / "omm/spacetrack_20580_44495_2020.csv"
    (tmp_path / "a").write_text(
        "\n".join(cell.strip('"') for row in history.read_text().splitlines()[1:] for cell in row.split(",")[-3:])
    )
    omm, tle = po.read_catalog(history), po.read_catalog(tmp_path / "a")
    assert omm.ids.tolist() == tle.ids.tolist()
    assert miss(omm.states, tle.states).max() < 1e-3
    states = [po.read_catalog(file).states for file in real_data.glob("omm/spacetrack_nusat8*")]
    np.testing.assert_array_equal(states, [states[0]] * 3)


@pytest.mark.filterwarnings("ignore::projorb_fast.ProjorbWarning")
def test_every_published_message(real_data):
    refused = {"orekit_OPMExample6.txt": "line 13: time system 'GMST'", "ccsds_v3_oem_g11.kvn": "MARS BARYCENTER"}
    for file in [*real_data.glob("opm/*"), *real_data.glob("oem/*")]:
        if file.name in refused:
            with pytest.raises(ValueError, match=refused[file.name]):
                po.read_catalog(file)
        else:
            catalog = po.read_catalog(file)
            assert (len(catalog), catalog.skipped) == (1, [])
    with pytest.raises(ValueError, match="not positive semi-definite"):
        po.disperse(po.read_catalog(real_data / "opm/orekit_OPMExample3.xml"), None, 60)


@pytest.mark.parametrize("name", ["opm.kvn", "opm.xml", "oem.kvn"])
def test_state_messages(name):
    catalog = po.read_catalog(SAMPLES / name)
    assert (catalog.ids.tolist(), catalog.names.tolist(), catalog.states.tolist()) == (
        ["2025-999A"],
        ["TESTSAT"],
        [STATE.tolist()],
    )
    assert catalog.epochs[0] == np.datetime64("2025-06-15T03:00")
    if name.startswith("opm"):
        assert (catalog.cd_area_over_mass[0], catalog.cr_area_over_mass[0]) == pytest.approx((0.022, 0.01))
        normal = np.cross(STATE[:3], STATE[3:])
        axes = [a / np.linalg.norm(a) for a in (STATE[:3], np.cross(normal, STATE[:3]), normal)]
        local = np.kron(np.eye(2), axes) @ catalog.covariances[0] @ np.kron(np.eye(2), axes).T
        assert [*np.diag(local), local[1, 3]] == pytest.approx([0.01, 1, 0.04, 1e-6, 1e-8, 4e-8, -9e-4], rel=1e-6)


@pytest.mark.parametrize("system", ["TAI", "TT", "TDB", "GPS"])
def test_time_systems(tmp_path, system):
    given = Time(
        "2025-06-15T03:00:19" if system == "GPS" else "2025-06-15T03:00:00", scale=system.replace("GPS", "TAI").lower()
    )
    ours = po.read_catalog(sample_with(tmp_path, "opm.kvn", ("UTC", system))).epochs[0]
    assert abs(ours - given.utc.datetime64) < np.timedelta64(1, "us")


@pytest.mark.parametrize(
    ("written", "frame"), [("ICRF", "gcrf"), ("J2000", "eme2000"), ("TEME", "teme"), ("ITRF-97", "itrf")]
)
def test_frames(tmp_path, written, frame):
    catalog = po.read_catalog(sample_with(tmp_path, "opm.kvn", ("GCRF", written), ("COV_REF_FRAME = RTN\n", "")))
    np.testing.assert_allclose(po.propagate(catalog, 0).states_in(frame)[0], STATE, rtol=0, atol=1e-9)
    nudged = po.propagate(catalog.states + np.eye(7, 6), 0, epoch="2025-06-15T03:00").states_in(frame)
    turn = nudged[:6] - nudged[6]
    local = turn.T @ catalog.covariances[0] @ turn
    assert np.diag(local) == pytest.approx([0.01, 1, 0.04, 1e-6, 1e-8, 4e-8], rel=1e-6)


@pytest.mark.parametrize(
    ("extra", "date"), [("", "2025-06-15T03:00"), ("\nREF_FRAME_EPOCH = 2010-01-01T00:00:00", "2010-01-01")]
)
def test_true_of_date_against_the_1980_theory(tmp_path, extra, date):
    catalog = po.read_catalog(sample_with(tmp_path, "opm.kvn", ("GCRF", "TOD" + extra)))
    assert miss(catalog.states[0, :3], STATE[:3] @ erfa.pnm80(Time(date).tt.jd, 0)) < 3e-3


def test_manoeuvres_are_named(tmp_path):
    burn = "MAN_EPOCH_IGNITION = 2025-06-1{}T00:00:00\nMAN_DV_1 = 0.{}\n"
    with pytest.warns(po.ProjorbWarning, match="line 14: the manoeuvre at 2025-06-16.*not applied.*2025-06-17"):
        po.read_catalog(sample_with(tmp_path, "opm.kvn", ("MASS =", burn.format(6, 1) + burn.format(7, 2) + "MASS =")))


def test_a_broken_covariance_leaves_the_state(tmp_path):
    with pytest.warns(po.ProjorbWarning, match="covariance is left out: frame 'LVLH'"):
        assert po.read_catalog(sample_with(tmp_path, "opm.kvn", ("RTN", "LVLH"))).covariances is None


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        ("opm.kvn", "GCRF", "MOD", "line 5: frame 'MOD'"),
        ("opm.kvn", "UTC", "UT1", "line 6: time system 'UT1'"),
        ("opm.xml", "EARTH", "MOON", "line 6: centre 'MOON'"),
        ("opm.kvn", "[km]", "[m]", r"line 8: X is in \[m\]"),
        ("opm.xml", '"km"', '"m"', r"X is in \[m\]"),
        ("opm.kvn", "Y = -100.25", "Y = -100,25", "line 9: Y is '-100,25'"),
        ("opm.kvn", "Y = -100.25", "X = 1.0", "line 9: X is given twice"),
        ("opm.kvn", "Z_DOT = 3.75\n", "", "has no Z_DOT"),
        ("opm.kvn", "_OPM_", "_OCM_", "OCM is not supported"),
        ("oem.kvn", " 3.75\n", "\n", "line 10: expected a date and six"),
        ("omm.kvn", "SGP4", "DSST", "line 6: mean-element theory 'DSST'"),
        ("omm.xml", "TEME", "GCRF", "frame 'GCRF' is not supported for SGP4"),
        ("omm.xml", "<ndm>", '<!DOCTYPE a [<!ENTITY b "c">]><ndm>', "line 2: a DOCTYPE"),
        ("omm.xml", "<ndm>", "<a>" * 100, "nested"),
        ("omm.json", "[\n", "[" * 100_000, "nested"),
    ],
    ids=lambda value: value[:20],
)
def test_refusals(tmp_path, name, old, new, message):
    with pytest.raises(ValueError, match=message) as caught:
        po.read_catalog(sample_with(tmp_path, name, (old, new)))
    assert str(tmp_path / "sample") in str(caught.value)


@OMM
def test_a_file_cut_short_keeps_its_whole_entries(tmp_path, name):
    text = (SAMPLES / name).read_text("utf-8")
    (tmp_path / name).write_text(text[: text.rindex("91.8248")], "utf-8")
    with pytest.warns(po.ProjorbWarning, match=r"skipped 1 .*line \d+"):
        assert po.read_catalog(tmp_path / name).ids.tolist() == [90001]


def test_a_wrong_checksum_can_be_accepted(tmp_path):
    file = sample_with(tmp_path, "sets.tle", ("14.93519137    17", "14.93519137    18"))
    with pytest.warns(po.ProjorbWarning, match="line 3: wrong checksum"):
        catalog = po.read_catalog(file, accept_bad_checksums=True)
    np.testing.assert_array_equal(catalog.states, po.read_catalog(SAMPLES / "sets.tle").states)
    assert (
        "objects   2\n"
        in projorb("propagate", file, "--accept-bad-checksums", "--span", "1", "-o", tmp_path / "a.npz").stdout
    )


def test_disperse_takes_the_files_covariance(tmp_path):
    assert projorb("disperse", SAMPLES / "opm.xml", "--span", "60", "-o", tmp_path / "a.npz").returncode == 0
    with np.load(tmp_path / "a.npz") as saved:
        assert saved["sigma_rtn"][0] == pytest.approx([0.1, 1, 0.2], rel=0.03)
