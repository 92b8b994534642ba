"""What the figures show."""

import numpy as np
import pytest

import projorb_fast as po
from support import LOW, from_classical


def test_a_long_run_shows_two_revolutions_a_band_and_coasts():
    eccentric = from_classical(24400, 0.72, 0.5, 0, 0, 0)
    space, height, ground = po.propagate([LOW, eccentric], [0, "400d"], epoch="2025-01-01").plot().axes
    lengths = [np.nansum(np.linalg.norm(np.diff(line.get_data_3d()), axis=0)) for line in space.lines]
    assert lengths[:2] == pytest.approx([2 * np.pi * 6965] * 2, rel=0.02)
    assert height.lines[2].get_ydata() == pytest.approx(24400 * 0.28 - 6378, abs=15)
    coasts = ground.lines[0].get_xydata().astype(float)
    good_hope, mid_pacific = (np.nanmin(np.hypot(*(coasts - place).T)) for place in ([18.5, -34.4], [-130, -45]))
    assert (good_hope < 0.5, mid_pacific > 20) == (True, True)


@pytest.mark.filterwarnings("ignore:.* orbits stopped early")
@pytest.mark.parametrize("times", [0, -600, [[0, 9000], [5, 6], [7, 8]], np.arange(0, 9000, 60)], ids=range(4))
def test_any_result_is_drawn(times, tmp_path):
    result = po.propagate([LOW, [6678, 0, 0, 0, 5, 5], [np.nan] * 6], times, epoch="2025-01-01")
    result.save(tmp_path / "a.npz")
    for own in (result, po.load_result(tmp_path / "a.npz")):
        assert own.plot(tmp_path / "a.png").axes[1].lines[0].get_ydata()[0] == pytest.approx(622, abs=15)


def test_a_failed_ellipse_leaves_the_cloud_its_panel():
    cloud = po.disperse(LOW, [10, 10, 10, 0.01, 0.01, 0.01], [0, "10d"], samples=100)
    assert np.sqrt(cloud.linear_covariance_rtn[1, 1, 1]) > 3e4
    assert np.abs(cloud.plot().axes[1].get_xlim()).max() < 1.5e4


def test_a_comparisons_ticks_do_not_overlap():
    figure = po.compare("low", 6000, formulations="cowell", methods="dop853").plot()
    figure.draw_without_rendering()
    for axes in figure.axes:
        low, high = axes.get_xlim()
        labels = [
            own for own in axes.get_xticklabels(which="both") if own.get_text() and low <= own.get_position()[0] <= high
        ]
        boxes = [own.get_window_extent() for own in labels]
        assert (len(boxes) > 1, [box.count_overlaps(boxes) for box in boxes]) == (True, [1] * len(boxes))


def test_an_orbit_that_fell_before_the_first_time_is_still_drawn():
    with pytest.warns(po.ProjorbWarning, match="IMPACT"):
        heights = po.propagate([6678, 0, 0, 0, 5, 5], [3000, 6000]).plot().axes[1].lines[0].get_ydata()
    assert heights[[0, -1]] == pytest.approx([300, 0], abs=0.2)
