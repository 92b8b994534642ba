"""An orbit's bits depend on nothing but the orbit."""

from dataclasses import replace

import numpy as np
import pytest

import projorb_fast as po
from projorb_fast._run import engine
from projorb_kernels.driver.leg import Models, models
from support import LOW, mixed_batch

TIMES = np.r_[-5000, np.arange(0, 40000, 170.0)]
BATCH = np.vstack([mixed_batch(150), [[7000, 0, 0, 12, 0, 1e-9]], [[7000, 0, 0, 0, 6, 0]]])
pytestmark = pytest.mark.filterwarnings("ignore::projorb_fast.ProjorbWarning")


def assert_same(result, whole, rows):
    for field in ("states", "status", "stop_time", "evaluations"):
        np.testing.assert_array_equal(getattr(result, field), getattr(whole, field)[rows])


@pytest.mark.parametrize("method", ["auto", "dop853", "rk45"])
def test_order_company_and_threads(method):
    whole = po.propagate(BATCH, TIMES, method=method, threads=1)
    order = np.random.default_rng(1).permutation(len(BATCH))
    assert_same(po.propagate(BATCH[order], TIMES, method=method), whole, order)
    for row in (0, 77, 150, 151):
        assert_same(po.propagate(BATCH[row], TIMES, method=method), whole, row)


def one_lane_models(*choices):
    return Models(*(model and replace(model, width=1) for model in models(*choices)))


def test_lane_width(monkeypatch):
    whole = po.propagate(BATCH[:150], TIMES)
    monkeypatch.setattr(engine, "models", one_lane_models)
    assert_same(po.propagate(BATCH[:150], TIMES), whole, slice(None))


def test_the_grid_does_not_change_the_steps():
    dense = po.propagate(BATCH, TIMES)
    for index in (0, 2, 100, -1):
        np.testing.assert_array_equal(po.propagate(BATCH, TIMES[index]).states, dense.states[:, index])
    np.testing.assert_array_equal(po.propagate(BATCH, TIMES[[0, -1]]).evaluations, dense.evaluations)


def test_bad_orbits_cost_only_themselves():
    good = np.tile(mixed_batch(100), (1000, 1))
    bad = good.copy()
    rows = [0, 17, 50_000, 99_998, 99_999]
    bad[rows] = [[np.nan, *LOW[1:]], [*LOW[:5], np.inf], np.zeros(6), LOW * 1e200, LOW / 2]
    with pytest.warns(po.ProjorbWarning, match="5 of 100,000 orbits.*1 IMPACT.*4 INVALID_STATE") as caught:
        result = po.propagate(bad, [0, 600])
    assert [warning.filename for warning in caught] == [__file__]
    assert np.flatnonzero(result.status).tolist() == rows
    assert np.isnan(result.states[rows]).all()
    np.testing.assert_array_equal(
        np.delete(result.states, rows, 0), np.delete(po.propagate(good, [0, 600]).states, rows, 0)
    )
