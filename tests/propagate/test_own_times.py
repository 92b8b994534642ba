"""A row of times for each orbit."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pyarrow.parquet
import pytest

import projorb_fast as po
from support import EXAMPLE, LOW, miss, mixed_batch

BURNS = [
    po.J2(),
    po.Impulse(-3000, [0, 0.01, 0]),
    po.Impulse(7000, [0.01, 0, 0]),
    po.Thrust([0, 1e-7, 0], start=0, stop=9000),
]


@pytest.mark.filterwarnings("ignore:1 of")
@pytest.mark.parametrize("options", [{}, {"method": "dop853", "stm": True}, {"forces": BURNS}])
def test_each_row_is_that_orbit_alone(options):
    states, rng = np.vstack([mixed_batch(70), *[[7000, 0, 0, 0, 5, 0]] * 2]), np.random.default_rng(0)
    times = rng.uniform(-1, 1, (len(states), 1)) * 20_000 + rng.uniform(-1, 1, (len(states), 40)) * rng.choice(
        [10, 9000], (len(states), 1)
    )
    times[:3], times[-2:] = [[7000], [-3000], [0]], np.linspace(0, [100, 2000], 40).T
    with ThreadPoolExecutor(2) as pool:
        whole, remote = (po.propagate(states, times, executor=executor, **options) for executor in (None, pool))
    np.testing.assert_array_equal(remote.states, whole.states)
    assert whole.status[-2:].tolist() == [po.Status.OK, po.Status.IMPACT]
    for row, state in enumerate(states):
        alone = po.propagate(state, times[row], **options)
        np.testing.assert_array_equal(whole.states[row], alone.states)
        if whole.stm is not None:
            np.testing.assert_array_equal(whole.stm[row], alone.stm)


def test_frames_elements_and_files(tmp_path):
    catalog, times = po.read_catalog(EXAMPLE)[:2], np.array([[600.0, 0, 60], [-900, 5, 100]])
    result, second = po.propagate(catalog, times), po.propagate(catalog, times[1])
    np.testing.assert_array_equal(result.geodetic()[1], second.geodetic()[1])
    np.testing.assert_array_equal(result.elements().tau[1], second.elements().tau[1])
    for suffix in ("npz", "csv", "parquet", "oem"):
        result.save(tmp_path / f"a.{suffix}", "TEME")
    assert miss(po.load_result(tmp_path / "a.npz").states, result.states).max() < 1e-9
    assert miss(po.read_catalog(tmp_path / "a.npz").states, result.states[:, 0]).max() < 1e-9
    assert miss(po.read_catalog(tmp_path / "a.csv").states, result.states.reshape(-1, 6)).max() < 1e-5
    assert pyarrow.parquet.read_table(tmp_path / "a.parquet")["time_s"].to_pylist() == times.ravel().tolist()


def test_the_rows_must_match():
    with pytest.raises(ValueError, match=r"or \(2, m\) with a row for each orbit; not \(3, 1\)"):
        po.propagate([LOW, LOW], [[1], [2], [3]])
    assert po.propagate([LOW, LOW], np.empty((2, 0))).states.shape == (2, 0, 6)
