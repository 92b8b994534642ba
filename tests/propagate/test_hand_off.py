"""Choosing objects, and handing results to other libraries."""

import tomllib

import numpy as np
import pandas as pd
import pytest

import projorb_fast as po
from support import EXAMPLE, LOW, ROOT, exact_kepler, from_classical

FALLING = [6678.0, 0, 0, 0, 5, 5]
CATALOG = po.Catalog(
    [25544, 900, 7, 25544],
    ["ISS (ZARYA)", "CALSPHERE 1", "HOP", "ISS (ZARYA)"],
    ["2025-03-20"] * 4,
    [LOW, -LOW, FALLING, LOW * 1.01],
)


@pytest.fixture(scope="module")
def result():
    with pytest.warns(po.ProjorbWarning, match="IMPACT"):
        return po.propagate(CATALOG, [0, 3600, 600], forces=[po.J2(), po.Impulse([1, 2, 3, 4], [0, 1e-3, 0])], stm=True)


@pytest.mark.parametrize(
    ("wanted", "rows"),
    [
        ((900,), [1]),
        (("00900", "ISS (ZARYA)"), [1, 0, 3]),
        ((" iss (zarya)", 25544), [0, 3]),
        ((np.array([7, 900]),), [2, 1]),
        (([],), []),
    ],
)
def test_select(wanted, rows, result):
    np.testing.assert_array_equal(CATALOG.select(*wanted).states, CATALOG.states[rows])
    np.testing.assert_array_equal(result.select(*wanted).states, result.states[rows])


@pytest.mark.parametrize(
    ("call", "kind", "message"),
    [
        (lambda: CATALOG.select("ISS"), ValueError, r"no object .* 'ISS'; near it are ISS \(ZARYA\) \(25544\)"),
        (lambda: CATALOG.select(900, "CALSFERE 1"), ValueError, "near it are CALSPHERE 1"),
        (lambda: CATALOG.select(), TypeError, "ids and names"),
        (lambda: CATALOG.select([True, False]), TypeError, "ids and names"),
        (lambda: CATALOG["ISS (ZARYA)"], TypeError, r"Catalog.select\('ISS \(ZARYA\)'\)"),
        (lambda: CATALOG[25544], IndexError, r"Catalog.select\(25544\)"),
        (lambda: po.propagate(LOW, [1, 2])[0], TypeError, "index its states"),
        (lambda: po.propagate([LOW], 1).select(0), ValueError, "no ids"),
    ],
)
def test_choosing_mistakes(call, kind, message):
    with pytest.raises(kind, match=message):
        call()


def test_a_results_rows(result, tmp_path):
    one = result[2]
    assert (one.states.shape, one.stm.shape, one.status, one.ids) == ((3, 6), (3, 6, 6), po.Status.IMPACT, 7)
    assert [own.names for own in result] == CATALOG.names.tolist()
    np.testing.assert_array_equal(result[1].elements().tau, result.elements().tau[1])
    result.save(tmp_path / "all.npz")
    for whole in (result, po.load_result(tmp_path / "all.npz")):
        whole[whole.status == 0][1:].save(tmp_path / "two.npz")
        assert po.read_catalog(tmp_path / "two.npz").forces[1].time.tolist() == [2 - 3600, 4 - 3600]
    own_times = po.propagate([LOW, LOW], [[1, 2], [3, 4]])[-1]
    assert (own_times.times.tolist(), own_times.to_pandas().id.tolist()) == ([3, 4], [1, 1])


@pytest.mark.parametrize("options", [{}, {"frame": "geodetic"}, {"frame": "teme", "elements": True}], ids=str)
def test_the_tables_agree(result, options, tmp_path):
    table, cube = result.to_pandas(**options), result.to_xarray(**options)
    result.save(tmp_path / "a.csv", **options), result.save(tmp_path / "a.parquet", **options)
    text = pd.read_csv(tmp_path / "a.csv")
    for stored in (text.assign(utc=pd.to_datetime(text.utc, utc=True)), pd.read_parquet(tmp_path / "a.parquet")):
        for column in table:
            if table[column].dtype.kind == "f":
                np.testing.assert_allclose(stored[column], table[column], rtol=1e-14)
            else:
                assert stored.get(column, table.frame).tolist() == table[column].tolist()
    frame = {"geodetic": "itrf"}.get(name := options.get("frame", "gcrf"), name)
    np.testing.assert_array_equal(table.vy_km_s, result.states_in(frame)[..., 4].ravel())
    assert cube.x_km.sel(orbit=900, time="2025-03-20T00:10") == table.x_km[5]
    assert table.stop_time_s.dropna().to_dict() == {7: result.stop_time[2]}
    assert (cube.status.sel(orbit=7), table.status[7], table.status[8]) == ("IMPACT", "IMPACT", "OK")


@pytest.mark.parametrize(
    ("orbits", "times", "rows"),
    [(LOW, 5, 1), ([LOW] * 2, [[1, 2], [3, 4]], 4), ([LOW], [], 0), (np.empty((0, 6)), 1, 0)],
)
@pytest.mark.parametrize("epoch", [None, "2025-01-01"])
def test_tables_of_every_shape(orbits, times, rows, epoch):
    result = po.propagate(orbits, times, epoch=epoch)
    assert (len(result.to_pandas(elements=True)), result.to_xarray().x_km.size) == (rows, rows)


def test_every_result_goes_to_pandas():
    catalog = po.read_catalog(EXAMPLE)[:40]
    events, close = po.find_events(catalog, 6000, po.Node()), po.screen(catalog, 6000, 900)
    assert events.to_pandas().name.tolist() == catalog.names[events.orbit].tolist()
    assert close.to_pandas().distance_km.tolist() == close.distance.tolist() != []
    assert close.to_pandas().utc[0] - pd.Timestamp(close.epoch, tz="UTC") == pd.Timedelta(round(close.time[0] * 1e9))
    assert catalog.to_pandas().epoch.dt.tz_convert(None).tolist() == pd.to_datetime(catalog.epochs).tolist()
    for times in (600, [600, 0]):
        cloud = po.disperse(LOW, [1e-3] * 6, times, samples=20)
        assert cloud.to_pandas().sigma_along_km.tolist() == np.ravel(cloud.sigma_rtn[..., 1]).tolist()
    race = po.compare("low", 600, formulations="cowell", methods="dop853")
    assert race.to_pandas().error_km.tolist() == [run.error for run in race.runs]


@pytest.mark.parametrize("body", [po.EARTH, po.MOON, po.MARS], ids=["earth", "moon", "mars"])
def test_elements_use_the_bodys_own_mu(body, tmp_path):
    given = [2 * body.radius, 0.2, 1.0, 2.0, 3.0, 0.0]
    rate = np.sqrt(body.mu / given[0] ** 3)
    result = po.propagate([from_classical(*given, mu=body.mu)], [1000], body=body, forces=())
    result.save(tmp_path / "a.npz", elements=True)
    for own in (result, po.load_result(tmp_path / "a.npz")):
        np.testing.assert_allclose(own.classical(mean_anomaly=True)[0, 0], [*given[:5], 1000 * rate], rtol=1e-10)
        row = own.to_pandas(elements=True).iloc[0]
        assert [row.a_km, row.i_deg, row.mean_anomaly_deg] == pytest.approx([given[0], *np.degrees([1, 1000 * rate])])
    with np.load(tmp_path / "a.npz") as stored:
        np.testing.assert_array_equal(stored["classical"], result.classical())


@pytest.mark.parametrize(("a", "e"), [(7000, 1e-3), (26000, 0.74), (7e5, 0.99), (-14000, 1.5), (-700, 11)])
@pytest.mark.parametrize("mean", [0.01, 3.0, -1.0, 20.0])
def test_the_mean_anomaly_grows_evenly(a, e, mean):
    state = exact_kepler(from_classical(a, e, 1, 2, 3, 0), mean * np.sqrt(abs(a) ** 3 / po.EARTH.mu))
    np.testing.assert_allclose(po.classical.to_cartesian([a, e, 1, 2, 3, mean], mean_anomaly=True), state, rtol=1e-8)
    ours = po.classical.from_cartesian(state, mean_anomaly=True)[5]
    assert ours == pytest.approx(mean % (2 * np.pi) if e < 1 else mean, rel=1e-9)


def test_known_orbits_of_other_bodies():
    """Two hours at 100 km over the Moon; a stationary orbit of Mars; and Odyssey's, whose plane follows the Sun."""

    def nodes(body, radius, degrees):
        start = from_classical(radius, 0, np.radians(degrees), 0, 0, 0.8, mu=body.mu)
        found = po.find_events(start, 20 * 86400, po.Node(), body=body)
        return found.time[found.kind == "ascending"], found.states[found.kind == "ascending"][-1]

    assert np.diff(nodes(po.MOON, 1838, 90)[0]).mean() == pytest.approx(118 * 60, rel=5e-3)
    assert np.diff(nodes(po.MARS, 20428, 1)[0]).mean() == pytest.approx(2 * np.pi / po.MARS.rotation, rel=5e-4)
    times, last = nodes(po.MARS, 3796, 92.9)
    assert np.arctan2(last[1], last[0]) / times[-1] == pytest.approx(2 * np.pi / (687 * 86400), rel=0.03)


@pytest.mark.parametrize(
    "call",
    [
        lambda start: po.propagate(start, 60, body=po.MOON, forces=[po.Sun()]),
        lambda start: po.propagate(start, 60, body=po.MOON, forces=[po.Sun()], epoch="2025-01-01"),
        lambda start: po.propagate(start, "2025-01-01", body=po.MOON),
        lambda start: po.propagate(start, 60, body=po.MOON).geodetic(),
        lambda start: po.propagate(start, 60, body=po.MOON).to_pandas("itrf"),
        lambda start: po.find_events(start, 60, po.Eclipse(), body=po.MOON),
    ],
)
def test_what_another_body_lacks_is_said_once(call):
    with pytest.raises(ValueError, match=r"not supported about this body.*Sun.*must be Earth") as caught:
        call([1900, 0, 0, 0, 1.1, 1.2])
    assert "pass" not in str(caught.value).replace("passes", "")


def test_slips_of_unit(tmp_path):
    for states in ([LOW, 1e3 * LOW], [LOW, LOW * [1, 1, 1, 1e3, 1e3, 1e3]], [LOW, LOW * [1e3, 1e3, 1e3, 1, 1, 1]]):
        for call in (lambda x: po.propagate(x, 1), lambda x: po.kepler(x, 1), po.classical.from_cartesian):
            with pytest.warns(po.ProjorbWarning, match="1 of 2 states about the Earth look like metres"):
                call(states)
    assert not po.propagate(1e3 * LOW, 1, body=po.Body(3.986e14, 6.378e6)).status
    with pytest.warns(po.ProjorbWarning, match=r"inclination of 51\.6 looks like degrees"):
        po.classical.to_cartesian([[7000, 0, np.pi, 0, 0, 0], [7000, 0, 51.6, 0, 0, 0]])
    oem = (ROOT / "tests/samples/oem.kvn").read_text().partition("META_STOP")[0]
    oem += "META_STOP\n2025-06-15T03:00:00 7e6 0 0 0 6500 3800\n"
    table = "a_km,e,i_rad,raan_rad,argp_rad,nu_rad\n7000,0,51.6,0,0,0\n"
    for text, message in ((oem, r"line \d+: the state looks like metres"), (table, "line 2: .*looks like degrees")):
        (tmp_path / "file").write_text(text)
        with pytest.warns(po.ProjorbWarning, match=message):
            catalog = po.read_catalog(tmp_path / "file")
        assert not po.propagate(catalog, 1).status.any()  # and no second warning


def test_the_version():
    assert po.__version__ == tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["version"]


def test_a_table_from_pandas_keeps_its_frame(tmp_path):
    result = po.propagate(po.Catalog([1, 2], ["", ""], "2025-03-20", [LOW, -LOW]), 60)
    result.to_pandas("itrf").to_csv(tmp_path / "a.csv", index=False)
    np.testing.assert_allclose(po.read_catalog(tmp_path / "a.csv").states, result.states, atol=1e-8)
