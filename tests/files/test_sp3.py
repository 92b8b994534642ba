"""SP3, written here column by column from states whose Earth-fixed form astropy gives."""

import numpy as np
import pytest
from astropy import units
from astropy.coordinates import GCRS, ITRS, CartesianDifferential, CartesianRepresentation
from astropy.time import Time

import projorb_fast as po
from support import SAMPLES, from_classical, miss, radius, sample_with

TIMES, EPOCH = np.arange(12) * 900.0, "2025-06-15T00:00:00"
START = from_classical(26560, 0.01, 0.96, 1, 2, 3)


def test_the_sample_is_what_astropy_makes_of_the_orbit():
    states, when = po.kepler(START, TIMES), Time(EPOCH) + TIMES * units.s
    motion = CartesianRepresentation(
        states[:, :3].T * units.km, differentials=CartesianDifferential(states[:, 3:].T * units.km / units.s)
    )
    fixed = GCRS(motion, obstime=when).transform_to(ITRS(obstime=when))
    lines = (SAMPLES / "orbit.sp3").read_text().splitlines()
    for kind, expected in (("P", fixed.cartesian.xyz.value), ("V", 1e4 * fixed.velocity.d_xyz.to_value("km/s"))):
        written = [[float(line[k : k + 14]) for k in (4, 18, 32)] for line in lines if line.startswith(f"{kind}G07")]
        np.testing.assert_allclose(written, expected.T, atol=0.02 if kind == "V" else 1e-4)


def check(catalog, name="G07", epoch=EPOCH):
    assert (catalog.ids.tolist(), catalog.epochs[0]) == ([name], np.datetime64(epoch))
    assert (miss(catalog.states[0], START) < 2e-4, radius(catalog.states[0, 3:] - START[3:]) < 1e-6) == (True, True)


@pytest.mark.parametrize(
    "changes",
    [
        [],
        [("#d", "#c")],
        [("#d", "#a"), ("G07", "  7"), ("GPS", "ccc")],
        [("\nVG07", "\nEV  ")],
        [("cc GPS", "cc GAL")],
        [("cc GPS", "cc UTC"), ("18.00000000", " 0.00000000")],
        [("cc GPS", "cc BDT"), ("18.00000000", " 4.00000000")],
        [("cc GPS", "cc TAI"), ("18.00000000", "37.00000000")],
        [("*  2025", "* 2025"), ("  1  0 18", "  0 60 18"), ("/*", "%/*")],
        [("   ", " "), ("  ", " ")],
    ],
)
def test_versions_clocks_and_dialects(tmp_path, changes):
    path = sample_with(tmp_path, "orbit.sp3", *changes)
    check(po.read_catalog(path))
    assert po.fit(path, []).rms[0] < 1e-5


def test_an_absent_position_is_passed_over_and_a_broken_one_named(tmp_path):
    lines = [line for line in (SAMPLES / "orbit.sp3").read_text().splitlines() if line.startswith("PG07")]
    changes = (lines[3], "PG07" + "      0.000000" * 3 + " 999999.999999"), (lines[5], lines[5][:40]), ("EOF", "")
    with pytest.warns(po.ProjorbWarning) as caught:
        fitted = po.fit(sample_with(tmp_path, "orbit.sp3", *changes), [])
    assert (fitted.rms[0] < 1e-5, [entry.line for entry in fitted.skipped]) == (True, [39])
    assert "may be cut short" in str(caught[1].message)


def test_a_fit_starts_after_a_flagged_manoeuvre(tmp_path):
    lines = [line for line in (SAMPLES / "orbit.sp3").read_text().splitlines() if line.startswith("PG07")]
    moved = lines[2][:4] + f"{float(lines[2][4:18]) + 5:14.6f}" + lines[2][18:]
    with pytest.warns(po.ProjorbWarning, match="G07 manoeuvres here"):
        assert (
            po.fit(sample_with(tmp_path, "orbit.sp3", (lines[2], moved), (lines[3], f"{lines[3]:78}M")), []).rms[0]
            < 1e-5
        )


def test_velocities_in_the_wrong_unit_are_not_used(tmp_path):
    lines = [line for line in (SAMPLES / "orbit.sp3").read_text().splitlines() if line.startswith("VG07")]
    changes = [(line, "VG07" + "".join(f"{float(line[k : k + 14]) / 10:14.6f}" for k in (4, 18, 32))) for line in lines]
    with pytest.warns(po.ProjorbWarning, match="velocities of G07 do not fit"):
        check(po.read_catalog(sample_with(tmp_path, "orbit.sp3", *changes)))


@pytest.mark.parametrize(
    ("change", "cause"),
    [(("cc GPS", "cc UT1"), "line 13: time system 'UT1'"), (("#d", "#e"), "version e"), (("IGS20", "INERT"), "INERT")],
)
def test_refusals(tmp_path, change, cause):
    with pytest.raises(ValueError, match=cause):
        po.read_catalog(sample_with(tmp_path, "orbit.sp3", change))


def test_files_may_be_joined(tmp_path):
    text = (SAMPLES / "orbit.sp3").read_text()
    (tmp_path / "a").write_text(text + text.replace("G07", "E11") + "more\n")
    with pytest.warns(po.ProjorbWarning, match="line 119: 'more' .* after EOF"):
        assert po.read_catalog(tmp_path / "a").ids.tolist() == ["G07", "E11"]
