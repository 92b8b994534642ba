"""Catalogs and stored runs keep their forces."""

import numpy as np
import pytest

import projorb_fast as po
from support import EXAMPLE, LOW, SAMPLES, miss

DAY = 86400.0
FIELD = """product_type gravity_field
earth_gravity_constant 3.986004415e14
radius 6378136.3
max_degree 2
end_of_head
gfc 2 0 -4.8e-4 0
gfc 2 1 0 0
gfc 2 2 2e-5 -1e-5
"""


def every_force(folder):
    (folder / "field.gfc").write_text(FIELD)
    air = po.DensityTable([300, 500, 900], [2e-11, 7e-13, 6e-15])
    return [
        po.Gravity(2, file=folder / "field.gfc"),
        po.Sun(),
        po.Moon(),
        po.Drag([0.01, 0.02, 0.03], air),
        po.RadiationPressure(0.05),
        po.Thrust(np.eye(3) * 1e-7, start=1000),
        po.Impulse(500, [0.001, 0, 0], "inertial"),
        po.Impulse(3600, np.eye(3) * 0.01),
        po.Impulse(5000, [0, 0.01, 0]),
    ]


@pytest.mark.parametrize(("middle", "end"), [(3600, 9000), (9000, -2000)])
def test_a_continued_run_is_the_whole_run(tmp_path, middle, end):
    catalog, options = (
        po.read_catalog(EXAMPLE)[:3],
        {"forces": every_force(tmp_path), "epoch": "2026-03-20", "tol": 1e-12},
    )
    expected = po.propagate(catalog, end, **options).states
    po.propagate(catalog, [0, middle], **options).save(tmp_path / "a.npz")
    (tmp_path / "field.gfc").unlink()
    po.load_result(tmp_path / "a.npz").save(tmp_path / "b.npz")
    po.read_catalog(tmp_path / "b.npz")[::-1].save(tmp_path / "c.npz")
    stored = po.read_catalog(tmp_path / "c.npz")[::-1]
    assert miss(po.propagate(stored, end - middle, tol=1e-12).states, expected).max() < 1e-5
    assert miss(po.propagate(stored[1], end, epoch="2026-03-20", tol=1e-12).states, expected[1]) < 1e-5
    assert miss(po.propagate(stored, end - middle, forces=stored.forces, tol=1e-12).states, expected).max() < 1e-5
    assert miss(po.disperse(stored[2], np.zeros(6), end - middle, samples=2).nominal, expected[2]) < 1e-4


def test_with_no_date_and_with_no_force(tmp_path):
    for forces in ([], [po.Zonal([1e-3, 1e-4]), po.Impulse(900, [0, 0.1, 0])]):
        po.propagate(LOW, 600, forces=forces).save(tmp_path / "a.npz")
        continued = po.propagate(po.read_catalog(tmp_path / "a.npz"), 3000)
        assert miss(continued.states, po.propagate(LOW, 3600, forces=forces).states) < 1e-5


def test_a_slice_keeps_its_burns_dates():
    catalog = po.read_catalog(EXAMPLE)[:5]
    catalog.forces, early = [po.J2(), po.Impulse(600, [0, 0.1, 0])], catalog.epochs.argmin()
    wait = (catalog.epochs.max() - catalog.epochs[early]) / np.timedelta64(1, "s")
    assert catalog[early].forces[1].time == pytest.approx(600 + wait)
    assert miss(po.propagate(catalog[early], wait + 2000).states, po.propagate(catalog, 2000).states[early]) < 1e-6
    with pytest.raises(ValueError, match="has 2 entries, but there are 5"):
        catalog.forces = [po.Drag([1, 2])]
    with pytest.raises(TypeError, match="forces must be"):
        catalog.forces = "J2"


def test_a_custom_force_is_said_to_be_lost(tmp_path):
    po.propagate(LOW, 60, forces=[po.J2(), po.Custom(lambda t, r, v, params: (0.0, 0.0, 1e-6))]).save(
        tmp_path / "a.npz"
    )
    with pytest.warns(po.ProjorbWarning, match="a Custom force cannot be stored"):
        assert po.read_catalog(tmp_path / "a.npz").forces == (po.J2(),)


def test_bstar_is_still_read_by_its_set_after_a_run_without_drag(tmp_path):
    catalog = po.read_catalog(EXAMPLE)[:3]
    po.propagate(catalog, 60).save(tmp_path / "a.npz")
    stored = po.read_catalog(tmp_path / "a.npz")
    stored.forces = catalog.forces = po.Drag()
    np.testing.assert_array_equal(stored.forces[0].cd_area_over_mass, catalog.forces[0].cd_area_over_mass)


def test_format_1_gives_what_it_can(tmp_path):
    texts = ["Gravity(degree=4, order=4, file=None)", "Drag(cd_area_over_mass=<per orbit>, atmosphere=None)"]
    texts += ["Impulse(time=700.0, dv=[0.0, 0.1, 0.0], frame='rtn')", "Impulse(time=1.0, dv=<per orbit>, frame='rtn')"]
    with np.load(SAMPLES / "format_1.npz") as stored:
        np.savez(tmp_path / "a.npz", **dict(stored, forces=texts, cd_area_over_mass=[0.1, 0.2]))
    with pytest.warns(po.ProjorbWarning, match="Impulse is left out .format 1 did not store"):
        field, drag, burn = po.read_catalog(tmp_path / "a.npz").forces
    assert (field.degree, drag.cd_area_over_mass.tolist(), burn.time) == (4, [0.1, 0.2], 100)


def test_format_2_opens():
    run, source = po.load_result(SAMPLES / "format_2.npz"), po.read_catalog(SAMPLES / "sets.tle")
    forces = [po.J2(), po.Drag([0.01, 0.02]), po.Impulse(900, [[0, 0.01, 0], [0.02, 0, 0]])]
    assert run.times.tolist() == [[0, 600], [60, 300]]
    assert miss(run.states, po.propagate(source, run.times, forces=forces).states).max() < 1e-4
    continued = po.propagate(po.read_catalog(SAMPLES / "format_2.npz"), 1000).states
    assert miss(continued, po.propagate(source, 1600, forces=forces).states).max() < 1e-4
    fitted = po.read_catalog(SAMPLES / "format_2_catalog.npz")
    assert (fitted.ids.tolist(), fitted.epochs.tolist()) == (source.ids.tolist(), source.epochs.tolist())
    assert (len(fitted.forces), (fitted.rms > 0).all(), miss(fitted.states, source.states).max() < 10) == (
        5,
        True,
        True,
    )


def test_a_continued_runs_coefficients_are_the_catalogs(tmp_path):
    po.propagate(po.read_catalog(EXAMPLE)[:2], 60, forces=[po.Drag(0.5)]).save(tmp_path / "a.npz")
    stored = po.read_catalog(tmp_path / "a.npz")
    stored.cd_area_over_mass *= 2
    assert stored.forces[0].cd_area_over_mass.tolist() == [1, 1]


def test_bstar_gives_no_extreme_drag(real_data):
    with pytest.warns(po.ProjorbWarning):
        catalog = po.read_catalog(real_data / "tle/SGP4-VER.TLE")
    catalog = catalog[catalog.cd_area_over_mass > 0]
    catalog.forces = po.Drag()
    gains = catalog.forces[0].cd_area_over_mass / catalog.cd_area_over_mass
    assert (gains.min() > 0.1, gains.max() < 100) == (True, True)
