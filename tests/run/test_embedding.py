"""Inside other programs. Each test is a real process, since the faults in question end one."""

import os
import signal
import subprocess
import sys
import textwrap
import time

import pytest

from support import EXAMPLE, ROOT, projorb, python

PRELUDE = """
import os, sys, warnings
import numpy as np
import projorb_fast as po
from support import LOW, mixed_batch

BATCH = mixed_batch(300)

def run(_=None):
    cloud = po.disperse(LOW, [0.1] * 3 + [1e-4] * 3, 6000, samples=1000)
    return po.propagate(BATCH, [-3000, 4e5], threads=2).states.tobytes() + cloud.covariance.tobytes()

if __name__ == "__main__":
"""
posix_only = pytest.mark.skipif(os.name != "posix", reason="needs fork and signals")


def program(tmp_path, body, **environment):
    (tmp_path / "program.py").write_text(PRELUDE + textwrap.indent(textwrap.dedent(body), "    "))
    environment = os.environ | {"PYTHONPATH": str(ROOT / "tests"), "NUMBA_NUM_THREADS": "2"} | environment
    return {"args": [sys.executable, tmp_path / "program.py"], "env": environment, "text": True}


def succeeds(tmp_path, body, **environment):
    done = subprocess.run(**program(tmp_path, body, **environment), capture_output=True, timeout=300)
    if "No threading layer could be loaded" in done.stderr:
        pytest.skip("this machine lacks that threading layer")
    assert done.returncode == 0, done.stderr


@posix_only
@pytest.mark.parametrize("layer", ["workqueue", "omp", "tbb"])
def test_threads_forks_and_spawns(tmp_path, layer):
    body = f"""
        import multiprocessing, numba
        from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

        expected = run()
        assert numba.threading_layer() == {layer!r}
        with ThreadPoolExecutor(4) as pool:
            assert set(pool.map(run, range(24))) == {{expected}}
        for method in ("fork", "spawn"):
            with ProcessPoolExecutor(2, multiprocessing.get_context(method)) as pool:
                assert set(pool.map(run, range(4))) == {{expected}}
    """
    succeeds(tmp_path, body, NUMBA_THREADING_LAYER=layer)


def test_first_calls_from_several_threads(tmp_path):
    body = """
        from concurrent.futures import ThreadPoolExecutor

        with ThreadPoolExecutor(4) as pool:
            assert set(pool.map(run, range(4))) == {run()}
    """
    succeeds(tmp_path, body, NUMBA_THREADING_LAYER="workqueue")


def test_no_setting_of_the_process_changes(tmp_path):
    body = """
        import gc, logging, multiprocessing, signal, threading
        import erfa, matplotlib, numba

        def settings():
            return (
                dict(os.environ), np.geterr(), np.get_printoptions(), np.random.get_state()[1].tobytes(),
                multiprocessing.get_start_method(allow_none=True), signal.getsignal(signal.SIGINT),
                gc.get_threshold(), sys.getrecursionlimit(), logging.root.handlers[:], threading.active_count(),
                numba.config.THREADING_LAYER, numba.config.CACHE_DIR,
            )

        before = settings()
        run()
        po.disperse(LOW, np.ones(6) * 1e-3, 60, samples=10).plot()
        assert settings() == before
        assert (numba.get_num_threads(), "matplotlib.pyplot" in sys.modules) == (2, False)
        assert not [entry for entry in warnings.filters if entry[2] is po.ProjorbWarning]
    """
    succeeds(tmp_path, body)


@posix_only
@pytest.mark.parametrize(
    "call",
    [
        "po.propagate(LOW, span, max_steps=10**12)",
        "po.propagate(BATCH, span, max_steps=10**12)",
        "po.propagate(LOW, span, epoch='2025-01-01', forces=[po.Sun()], max_steps=10**12)",
        "po.disperse(LOW, [1e-3] * 6, min(span, 1e7), samples=10**3 if span < 99 else 10**8)",
        "po.find_events(BATCH, min(span, 3e9), po.Apsis(), max_steps=10**12)",
        "po.screen(BATCH, min(span, 3e9), 5, max_steps=10**12)",
    ],
)
def test_ctrl_c(tmp_path, call):
    body = f"""
        for span in (60, 1000 * 365.25 * 86400):
            print(flush=True)
            {call}
    """
    with subprocess.Popen(**program(tmp_path, body), stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        assert process.stdout.readline() + process.stdout.readline() == "\n\n"
        time.sleep(1)
        process.send_signal(signal.SIGINT)
        try:
            assert process.communicate(timeout=5)[1].endswith("KeyboardInterrupt\n")
        finally:
            process.kill()


@posix_only
@pytest.mark.parametrize("name", ["a.npz", "a.csv", "a.parquet", "a.oem"])
def test_a_full_disk_leaves_the_earlier_output(tmp_path, name):
    def contents():
        return {path: path.read_bytes() for path in tmp_path.rglob("*") if path.is_file()}

    arguments = "propagate", EXAMPLE, "--span", "1d", "-o", tmp_path / name
    assert projorb(*arguments).returncode == 0
    before = contents()
    # A limit on file size fails a write just as a full disk does.
    limited = (
        "import resource as r; r.setrlimit(r.RLIMIT_FSIZE, (10**5, 10**5)); from projorb_fast._cli import main; main()"
    )
    done = python("-c", limited, *arguments, "--every", "60s")
    assert (done.returncode, done.stderr.count("\n"), name in done.stderr) == (1, 1, True)
    assert contents() == before


def test_any_kind_of_array(tmp_path):
    body = """
        from projorb_kernels.driver import loop
        from projorb_kernels.integrators import routines

        whole, times = np.rint(BATCH[:40] * [1, 1, 1, 1.1, 1.1, 1.1]), np.array([600.0, 0, -60])
        options = {"min_radius": 0, "threads": 2}
        expected = po.propagate(whole, times, **options).states
        po.propagate(LOW, 60)

        def frozen(array):
            return np.frombuffer(array.tobytes()).reshape(array.shape)

        for kind in (
            np.ndarray.tolist, frozen, np.asfortranarray, lambda a: a.astype(np.int32), lambda a: a.astype(np.float32),
            lambda a: a.astype(">f8"), lambda a: np.repeat(a, 2, axis=-1)[..., ::2], lambda a: a[::-1].copy()[::-1],
        ):
            for order in (slice(None), slice(None, None, -1)):
                states, grid = kind(whole), kind(times[order].copy())
                assert np.array_equal(po.propagate(states, grid, **options).states, expected[:, order])
                assert np.array_equal(states, whole) and np.array_equal(grid, times[order])
        assert po.propagate(np.empty((0, 6)), times).states.shape == (0, 3, 6)
        assert po.propagate(whole, []).states.shape == (40, 0, 6)
        compiled = loop.advance_one_thread.signatures, loop.advance_all_threads.signatures
        assert [*map(len, compiled), routines.routine_addresses.cache_info().currsize] == [1, 1, 2]  # Picard and DOP853

        good = np.tile(BATCH[:100], (1000, 1))
        bad, rows = good.copy(), [5, 50_000, 99_999]
        bad[rows] = [[np.nan], [np.inf], [0]]
        result = po.propagate(bad, 600)
        assert np.flatnonzero(result.status).tolist() == rows
        assert np.array_equal(np.delete(result.states, rows, 0), np.delete(po.propagate(good, 600).states, rows, 0))
    """
    succeeds(tmp_path, body)
