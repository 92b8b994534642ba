"""What the commands take beside a file, and what they say of a run. In this process, which saves loading Numba."""

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner

import projorb_fast as po
from projorb_fast._cli import projorb
from support import EXAMPLE, SAMPLES, exact_kepler, miss

TWO = "--object", "molniya 3", "--object", "90002"


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def run(*words):
    return CliRunner().invoke(projorb, list(map(str, words)), catch_exceptions=False).stdout


def test_every_command_takes_several_objects():
    assert "forces    J2" in run("propagate", EXAMPLE, *TWO, "--span", "1h", "-o", "a.npz")
    assert "forces    J2" in run("fit", EXAMPLE, *TWO, "--forces", "j2", "-o", "b.npz")
    assert "forces    J2" in run("events", EXAMPLE, *TWO, "--span", "1d", "--nodes", "-o", "c.csv")
    assert "objects   2" in run("screen", EXAMPLE, *TWO, "--span", "1d", "--within", "9e4", "-o", "d.csv")
    for ids in (po.load_result("a.npz").ids, po.read_catalog("b.npz").ids, pd.read_csv("c.csv").id.unique()):
        assert sorted(ids) == [90002, 90171]
    assert {*pd.read_csv("d.csv").first_id} == {90171}
    run("disperse", EXAMPLE, *TWO, "--span", "1h", "--sigmas", "1,1,1,0,0,0", "--samples", 50, "-o", "e.csv")
    for own in po.read_catalog(EXAMPLE).select(90002, 90171):
        assert pd.read_csv(f"e_{own.ids[0]}.csv").nominal_x_km[0] == pytest.approx(own.states[0, 0], abs=1e-9)
    said = run("compare", EXAMPLE, *TWO, "--span", "10min", "--formulation", "cowell", "--method", "dop853")
    assert [line for line in said.splitlines() if line.startswith("9")] == ["90171 MOLNIYA 3", "90002 LOW 2"]
    with pytest.raises(ValueError, match="near it are MOLNIYA 1 "):
        run("propagate", EXAMPLE, "--object", "molnya 1", "--span", "1h", "-o", "a.npz")


@pytest.mark.parametrize("output", [["a.csv"], ["a.parquet"], ["a.parquet", "--parts"]], ids=str)
def test_the_summary_and_the_table_say_when_objects_came_down(output, tmp_path):
    rows = [f"{k},up,2025-03-20,7000,0,0,0,7.6,0" for k in range(99)] + ["99,hop,2025-03-20,6678,0,0,0,5,5"]
    (tmp_path / "in.csv").write_text("\n".join(["id,name,epoch,x_km,y_km,z_km,vx_km_s,vy_km_s,vz_km_s", *rows, ""]))
    said = run("propagate", "in.csv", "--span", "2025-03-20T01:00", "--forces", "none", "--elements", "-o", *output)
    table = (pd.read_csv if output == ["a.csv"] else pd.read_parquet)(output[0])
    (stop,) = table.stop_time_s.dropna()
    assert np.linalg.norm(exact_kepler([6678, 0, 0, 0, 5, 5], stop)[:3]) == pytest.approx(po.EARTH.radius)
    assert f"came down 2025-03-20T00:10:{int(stop) - 600} UTC  {stop / 86400:8.3f} d  99 hop" in said
    assert (table.time_s.max(), table.i_deg.iloc[-2], "none (Kepler motion)" in said) == (3600, pytest.approx(45), True)


def test_a_list_with_no_j2_gets_a_warning():
    words = "propagate", EXAMPLE, "--object", "90001", "--span", "1h", "-o", "a.npz", "--forces"
    with pytest.warns(po.ProjorbWarning, match="no J2 or field"):
        assert "forces    Drag; no J2" in run(*words, "drag")
    assert "forces    J2, Drag, 2 × Impulse\n" in run(*words, "j2, drag, impulse(1, [0,0,0]), impulse('5min', [0,0,0])")


def test_a_fixed_step():
    run("propagate", EXAMPLE, "--object", 90001, "--span", "1h", "--step", 0.5, "-o", "a.npz")
    expected = po.propagate(po.read_catalog(EXAMPLE)[0], [0, 3600], step=0.5)
    np.testing.assert_array_equal(po.load_result("a.npz").states, expected.states)


def test_manoeuvres(tmp_path):
    keys = (
        "EPOCH_IGNITION = 2025-06-15T03:10:00",
        "DURATION = 0",
        "REF_FRAME = GCRF",
        "DV_1 = 0.1",
        "DV_2 = 0",
        "DV_3 = 0",
    )
    (tmp_path / "a.opm").write_text((SAMPLES / "opm.kvn").read_text() + "".join(f"MAN_{key}\n" for key in keys))
    said = run("propagate", "a.opm", "--maneuvers", "--forces", "none", "--span", "20min", "-o", "a.npz")
    states = po.load_result("a.npz").states[0]
    assert miss(states[1], exact_kepler(exact_kepler(states[0], 600) + np.r_[0, 0, 0, 0.1, 0, 0], 600)) < 1e-7
    assert "forces    Impulse\n" in said
