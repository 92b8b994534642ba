import csv
import signal
import subprocess
import sys
import time

import numpy as np
import pytest

import projorb_fast as po
from projorb_fast._files.write import write
from projorb_fast._model import stream
from projorb_fast._model.objects import Objects
from projorb_fast._run.job import make_job
from projorb_fast._run.running import Grid, Running
from support import EXAMPLE, projorb, python

# The high-water mark of a new address space: getrusage would count the parent's memory too.
PEAK_MEMORY = """
import projorb_fast._cli as cli
cli.main()
print(next(line.split()[1] for line in open("/proc/self/status") if line.startswith("VmHWM")))
"""


def test_npz(tmp_path):
    run = projorb(
        "propagate", EXAMPLE, "--span", "2.5h", "--every", "1h", "--epoch", "2026-03-20", "-o", tmp_path / "o.npz"
    )
    assert (run.returncode, run.stderr) == (0, "")
    assert all(word in run.stdout for word in ("200", "failures  none", "states per second"))
    catalog, times = po.read_catalog(EXAMPLE), [0, 3600, 7200, 9000]
    with np.load(tmp_path / "o.npz") as saved:
        np.testing.assert_array_equal(saved["states"], po.propagate(catalog, times, epoch="2026-03-20").states)
        assert (saved["times"].tolist(), saved["ids"].tolist()) == (times, catalog.ids.tolist())
        assert (saved["format_version"], saved["frame"], saved["epoch"]) == (2, "GCRF", "2026-03-20T00:00:00")
        assert (saved["forces"].tolist(), saved["status"].tolist()) == (["J2()"], [0] * 200)


def test_csv_with_failures(tmp_path):
    options = ["--span", "-2min", "--every", "60s", "--epoch", "2026-03-20", "--min-radius", "7000"]
    run = projorb("propagate", EXAMPLE, *options, "-o", tmp_path / "o.csv")
    with pytest.warns(po.ProjorbWarning):
        expected = po.propagate(po.read_catalog(EXAMPLE), [-120, -60, 0], epoch="2026-03-20", min_radius=7000)
    assert f"{np.count_nonzero(expected.status)} IMPACT" in run.stdout
    rows = list(csv.reader((tmp_path / "o.csv").read_text().splitlines()))[1:]
    assert rows[0][:4] == ["90001", "LOW 1", "-120.0", "2026-03-19T23:58:00.000000"]
    np.testing.assert_array_equal(
        [[float(x or "nan") for x in row[4:10]] for row in rows], expected.states.reshape(-1, 6)
    )
    assert all(row[11] == ("OK" if row[4] else "IMPACT") for row in rows)


@pytest.mark.parametrize("most_times", [7, 1000])
def test_chunks_change_nothing(tmp_path, monkeypatch, most_times):
    monkeypatch.setattr(stream, "CHUNK_STATES", 100)
    monkeypatch.setattr(stream, "CHUNK_TIMES", most_times)
    catalog = po.read_catalog(EXAMPLE)[::20]
    write(tmp_path / "o.npz", Running(Objects.of(catalog), make_job(catalog), "gcrf", Grid(3000, 100), None))
    with np.load(tmp_path / "o.npz") as saved:
        np.testing.assert_array_equal(saved["states"], po.propagate(catalog, np.arange(0, 3001, 100)).states)


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
def test_real_catalog_in_bounded_memory(tmp_path, real_data):
    catalog, out = real_data / "tle/celestrak_active_2026-03.3le", tmp_path / "day.npz"
    run = python("-c", PEAK_MEMORY, "propagate", catalog, "--span", "1d", "--every", "60s", "-o", out)
    assert "objects   14,710\n" in run.stdout
    assert int(run.stdout.split()[-1]) < 600_000
    assert out.stat().st_size > 14710 * 1441 * 48
    out.unlink()


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["missing.tle", "--span", "1d", "-o", "o.npz"], "missing.tle: No such file"),
        ([EXAMPLE, "--span", "soon", "-o", "o.npz"], "not a duration"),
        ([EXAMPLE, "--span", "1d", "--every", "0s", "-o", "o.npz"], "longer than zero"),
        ([EXAMPLE, "--span", "1d", "-o", "o.xlsx"], "must end in"),
        ([EXAMPLE, "--span", "1d", "-o", "nowhere/o.npz"], "nowhere/o.npz: No such file"),
        ([EXAMPLE, "--span", "1d", "--epoch", "today", "-o", "o.npz"], "ISO 8601"),
        ([EXAMPLE, "-o", "o.npz"], "--span"),
    ],
)
def test_errors_are_one_line(tmp_path, arguments, cause):
    run = projorb("propagate", *arguments, cwd=tmp_path)
    assert run.returncode != 0
    assert len(run.stderr.splitlines()) == 1
    assert cause in run.stderr
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_an_interrupted_run_leaves_the_earlier_output(tmp_path, stop):
    po.propagate(po.read_catalog(EXAMPLE), 60)  # so that the signal finds the kernel running, not compiling
    out = tmp_path / "o.npz"
    out.write_text("earlier")
    command = [sys.executable, "-m", "projorb_fast", "propagate", EXAMPLE, "--span", "1000y", "-o", out]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
        while len(list(tmp_path.iterdir())) < 2 and process.poll() is None:
            time.sleep(0.05)
        time.sleep(2)
        process.send_signal(stop)
        errors = process.communicate(timeout=30)[1]
    assert out.read_text() == "earlier"
    if stop != signal.SIGKILL:
        assert (process.returncode, errors.strip()) == (130, "error: interrupted")
        assert list(tmp_path.iterdir()) == [out]


def test_help_does_not_import_numba():
    run = python("-X", "importtime", "-m", "projorb_fast", "propagate", "--help")
    assert "--span" in run.stdout
    assert "click" in run.stderr
    assert "numba" not in run.stderr
