"""Executors: pools, and a real Dask cluster of two worker processes on this machine."""

import multiprocessing
import os
import pickle
import signal
import socket
import threading
from concurrent.futures import Executor, Future, ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
import pyarrow.parquet
import pytest
from distributed import Client, LocalCluster

import projorb_fast as po
from support import EXAMPLE, LOW, mixed_batch, projorb

BATCH, SIGMAS = np.vstack([mixed_batch(400), [7000, 0, 0, 0, 5, 0]]), [0.1] * 3 + [1e-4] * 3
pytestmark = pytest.mark.filterwarnings("ignore:1 of 401 orbits")


@pytest.fixture(scope="module")
def client():
    options = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(**options) as cluster, Client(cluster, set_as_default=False) as client:
        yield client


def assert_same(remote, local, fields=("states", "status", "stop_time", "evaluations")):
    for field in fields:
        np.testing.assert_array_equal(getattr(remote, field), getattr(local, field))


def check_every_job(executor):
    forces = [po.J2(), po.Custom(lambda t, r, v, params: -params[0] * v, np.linspace(0, 1e-8, len(BATCH))[:, None])]
    assert_same(*(po.propagate(BATCH, [9000, -600], forces=forces, executor=e) for e in (executor, None)))
    clouds = (po.disperse(LOW, SIGMAS, [600, 9000], samples=5000, executor=e) for e in (executor, None))
    assert_same(*clouds, ("mean", "covariance", "percentiles", "nonlinearity"))
    events = [po.Station(0.9, 0.1), po.Event(lambda t, states: states[:, 0])]
    found = (po.find_events(BATCH, 9000, events, epoch="2025-01-01", executor=e) for e in (executor, None))
    assert_same(*found, ("orbit", "kind", "time", "states", "status"))
    assert_same(*(po.screen(BATCH, 9000, 500, executor=e) for e in (executor, None)), ("first", "second", "time"))


def test_process_pool():
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        check_every_job(pool)


def test_dask(client):
    check_every_job(client.get_executor())
    with pytest.raises(TypeError, match="get_executor"):
        po.propagate(LOW, 60, executor=client)


def test_a_worker_killed_in_the_middle(client):
    states, victim, killed = (
        np.tile(BATCH[:400], (20, 1)),
        next(iter(client.run(os.getpid).values())),
        threading.Event(),
    )
    executor, submitted = client.get_executor(), []

    class Saboteur(Executor):
        def submit(self, *arguments):
            submitted.append(executor.submit(*arguments))
            if len(submitted) == 30:
                assert not all(future.done() for future in submitted)
                os.kill(victim, signal.SIGKILL)
                killed.set()
            return submitted[-1]

    assert_same(po.propagate(states, 1e6, executor=Saboteur()), po.propagate(states, 1e6))
    assert killed.is_set()
    client.wait_for_workers(2, timeout=60)
    assert victim not in client.run(os.getpid).values()


def test_parts_in_flight_are_bounded_and_clouds_send_only_summaries():
    class Lazy(Future):
        def result(self):
            waiting.remove(self)
            result = self.work()
            sizes.append(len(pickle.dumps(result)))
            return result

    class Counting(Executor):
        _max_workers = 2

        def submit(self, function, payload, token):
            waiting.append(Lazy())
            waiting[-1].work = lambda: function(payload, token)
            counts.append(len(waiting))
            sizes.append(len(payload))
            return waiting[-1]

    waiting, counts, sizes = [], [], []
    po.disperse(LOW, SIGMAS, 60, samples=500_000, executor=Counting())
    assert (len(counts) > 60, max(counts)) == (True, 4)
    assert max(sizes) < 50_000  # a part's samples would take 370,000 bytes


def test_a_workers_warning_reaches_the_caller_once():
    with ThreadPoolExecutor(2) as pool, pytest.warns(po.ProjorbWarning, match="astropy-iers-data") as caught:
        po.propagate(BATCH[:400], 60, epoch="2080-01-01", forces=[po.Gravity(2)], executor=pool)
    assert [warning.filename for warning in caught] == [__file__]


def test_commands_on_a_cluster(client, tmp_path):
    cloud = "disperse", "--state", "7000,0,0,0,6.5,3.8", "--sigmas", "1,1,1,0,0,0", "--span", "1h"
    for command in (("propagate", EXAMPLE, "--span", "1h", "--every", "60s", "--frame", "itrf"), cloud):
        remote = projorb(*command, "-o", tmp_path / "remote.csv", "--scheduler", client.scheduler.address)
        assert (remote.returncode, remote.stderr) == (0, "")
        assert projorb(*command, "-o", tmp_path / "local.csv").returncode == 0
        assert (tmp_path / "remote.csv").read_bytes() == (tmp_path / "local.csv").read_bytes()


def test_a_rerun_skips_finished_parts(client, tmp_path):
    folder, job = (
        tmp_path / "day.parquet",
        ("propagate", EXAMPLE, "--span", "1h", "--every", "10min", "--min-radius", "7000"),
    )
    on_cluster = *job, "-o", folder, "--parts", "--scheduler", client.scheduler.address
    local = projorb(*job, "-o", tmp_path / "one.parquet")
    assert projorb(*on_cluster).returncode == 0
    kept, lost, cut, _ = sorted(folder.glob("part-*"))
    lost.unlink()
    cut.write_bytes(cut.read_bytes()[:1000])
    stamp, again = kept.stat().st_ino, projorb(*job, "-o", folder, "--parts")
    assert "2 parts were there already" in again.stdout
    assert (kept.stat().st_ino, again.stdout.splitlines()[2]) == (stamp, local.stdout.splitlines()[2])
    parts, whole = (pyarrow.parquet.read_table(path) for path in (folder, tmp_path / "one.parquet"))
    for column in ("id", "time_s", "x_km"):
        np.testing.assert_array_equal(parts[column], whole[column])
    for change in (("--tol", "1e-9"), ("--forces", "none"), ("--epoch", "2026-03-20")):
        assert "another job" in projorb(*on_cluster, *change).stderr


def test_no_scheduler_is_one_clear_line(tmp_path):
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))  # held, but never listening
        done = projorb(
            "propagate",
            EXAMPLE,
            "--span",
            "1h",
            "-o",
            tmp_path / "a.npz",
            "--scheduler",
            "{}:{}".format(*ours.getsockname()),
        )
    assert (done.returncode, done.stderr.count("\n"), "cannot reach" in done.stderr) == (1, 1, True)


def test_equal_jobs_on_one_client_are_separate_tasks(client):
    """Dask cancels by key, so two jobs that shared one would end together."""
    futures, executor = [], client.get_executor()

    class Watched(Executor):
        def submit(self, *call):
            futures.append(client.submit(*call))
            return executor.submit(*call)

    for _ in range(2):
        po.propagate(LOW, 60, executor=Watched())
    assert len({future.key for future in futures}) == 2
