"""What lanes and threads gain. Run with `pytest benchmarks` on a quiet machine; the ratios are printed."""

from dataclasses import replace
from multiprocessing import get_context
from unittest import mock

import numpy as np
import pytest

import projorb_fast as po
from projorb_fast._run import engine
from projorb_kernels.driver.leg import Models, models
from timing import best_times
from workloads import DAY, orbits

STATES = orbits("low")


def one_lane_models(*choices):
    return Models(*(model and replace(model, width=1) for model in models(*choices)))


def one_lane():
    with mock.patch.object(engine, "models", one_lane_models):
        return po.propagate(STATES, 7 * DAY, threads=1)


def vector():
    return po.propagate(STATES, 7 * DAY, threads=1)


def two_threads():
    return po.propagate(STATES, 7 * DAY, threads=2)


@pytest.mark.parametrize(("faster", "baseline"), [(vector, one_lane), (two_threads, vector)])
def test_gain(benchmark, capsys, faster, baseline):
    times = best_times({"faster": faster, "baseline": baseline})
    benchmark.extra_info["speedup"] = speedup = times["baseline"] / times["faster"]
    with capsys.disabled():
        print(f"\n{faster.__name__} over {baseline.__name__}, interleaved: {speedup:.2f} times")
    np.testing.assert_array_equal(benchmark(faster).states, baseline().states)


def one_half(first):
    po.propagate(STATES[first::2], 7 * DAY, threads=1)


def test_threads_against_processes(capsys):
    """Processes share no memory, so what they lose too is the machine's doing: its cores may be halves of one."""
    with get_context("spawn").Pool(2) as pool:
        times = best_times(
            {"one": vector, "threads": two_threads, "processes": lambda: pool.map(one_half, (0, 1), 1)}, 25
        )
    with capsys.disabled():
        print(*(f"\ntwo {name} gain {times['one'] / times[name]:.2f}" for name in ("threads", "processes")))
    np.testing.assert_array_equal(two_threads().states, vector().states)
