"""Monte Carlo dispersion against theory and against the kept samples."""

import csv
import tracemalloc

import numpy as np
import pytest
from scipy import stats

import projorb_fast as po
from cases import options
from support import CASES, EXAMPLE, LOW, MU, RADIUS, from_classical, projorb

SIGMAS = np.repeat([0.1, 1e-4], 3)
CIRCLE = from_classical(7000, 0, 0.9, 1, 0, 2)


def correlated(rho):
    return (np.full((6, 6), rho) + (1 - rho) * np.eye(6)) * np.outer(SIGMAS, SIGMAS)


def within_sampling_error(sampled, expected, count):
    variances = np.diagonal(expected, axis1=-2, axis2=-1)
    return np.all(
        np.abs(sampled - expected)
        < 4.5 * np.sqrt((variances[..., None] * variances[..., None, :] + expected**2) / count)
    )


def axes_of(states):
    outward, normal = states[..., :3], np.cross(states[..., :3], states[..., 3:])
    axes = np.stack([outward, np.cross(normal, outward), normal], axis=-2)
    return axes / np.linalg.norm(axes, axis=-1, keepdims=True)


@pytest.mark.parametrize("rho", [0.999, 1.0, -0.2])
@pytest.mark.parametrize("frame", ["inertial", "rtn"])
def test_correlated_input_comes_back(rho, frame):
    result = po.disperse(CIRCLE, correlated(rho), 0, samples=50_000, frame=frame)
    turn = np.kron(np.eye(2), axes_of(CIRCLE) if frame == "rtn" else np.eye(3))
    sampled = turn @ result.covariance @ turn.T
    assert within_sampling_error(sampled, correlated(rho), 50_000)
    thinnest = np.linalg.eigvalsh(sampled / np.outer(SIGMAS, SIGMAS))[0]
    assert thinnest == pytest.approx(min(1 - rho, 1 + 5 * rho), rel=0.05, abs=1e-12)


def test_a_small_spread_is_linear():
    case, start = CASES["stm/molniya"], correlated(0.5) * 1e-4
    result, stm = (
        po.disperse(case["state"], start, case["times"], samples=20_000, **options(case)),
        np.array(case["stm"]),
    )
    np.testing.assert_allclose(result.linear_covariance, stm @ start @ stm.mT, rtol=1e-5)
    assert within_sampling_error(result.covariance, stm @ start @ stm.mT, 20_000)
    assert np.all(np.abs(result.mean - case["states"]) < 4 * result.mean_error)
    smaller = po.disperse(case["state"], start / 100, case["times"], samples=20_000, **options(case))
    assert smaller.nonlinearity[-1] == pytest.approx(result.nonlinearity[-1] / 10, rel=0.05)


def test_along_track_growth_and_its_curvature():
    motion = np.sqrt(MU / 7000**3)
    times, sigma_a = 2 * np.pi / motion * np.array([1, 10, 40]), 2 * 1e-4 / motion
    result = po.disperse(CIRCLE, [0.1, 0, 0.1, 1e-4, 0, 1e-4], times, frame="rtn", forces=(), samples=20_000)
    along = po.disperse(CIRCLE, [0, 0, 0, 0, 1e-4, 0], times, frame="rtn", forces=(), samples=20_000)
    assert np.all(np.abs(along.sigma_rtn[:, 1] - 1.5 * motion * sigma_a * times) < 3 * along.sigma_rtn_error[:, 1])
    # The track falls below its tangent by s²/2r, which is all that the linear model misses.
    sag = np.sqrt(3) * result.sigma_rtn[-1, 1] ** 2 / (2 * 7000)
    thinnest = 1 / np.sqrt(
        np.linalg.inv(result.linear_covariance_rtn[-1, :3, :3] + 1e-6 * result.sigma_rtn[-1, 1] ** 2 * np.eye(3))[0, 0]
    )
    assert result.nonlinearity[-1] == pytest.approx(sag / thinnest, rel=0.1)
    assert "stops describing" in str(result)


@pytest.mark.parametrize("perigee", [3.0, -1.0])
def test_a_cloud_that_straddles_the_surface(perigee):
    def speed(height, apogee=8000):
        return np.sqrt(2 * MU * (RADIUS + height) / (apogee * (apogee + RADIUS + height)))

    with pytest.warns(po.ProjorbWarning, match="ended early.*IMPACT") as caught:
        result = po.disperse(
            [8000, 0, 0, 0, speed(perigee), 0], [0, 0, 0, 0, 1e-3, 0], [60, 6000], forces=(), samples=40_000
        )
    expected, (low, high) = stats.norm.cdf(speed(0), speed(perigee), 1e-3), result.impact_interval[1]
    assert low < expected < high
    assert (low, high) == pytest.approx(
        stats.binomtest(result.stopped[1, po.Status.IMPACT], 40_000).proportion_ci(method="wilson")
    )
    np.testing.assert_array_equal(result.survivors + result.stopped.sum(axis=1), 40_000)
    assert result.impact_share[0] == 0
    assert np.isfinite(result.covariance).all()
    assert np.isnan(result.sigma_rtn[1]).all() == (perigee < 0) == ("nominal" in str(caught[0].message))


def test_every_statistic_against_the_kept_samples():
    levels, times = np.array([0, 0.1, 16, 50, 99.9, 100]), [4e5, 0, -3000, 4e5]
    result = po.disperse(LOW, 10 * SIGMAS, times, samples=20_001, percentiles=levels, keep_samples=True, tol=1e-7)
    np.testing.assert_array_equal(result.states[77], po.propagate(result.states[77, 1], times, tol=1e-7).states)
    np.testing.assert_allclose(result.mean, result.states.mean(axis=0), rtol=0, atol=1e-9)
    np.testing.assert_allclose(
        result.covariance, [np.cov(cloud.T) for cloud in result.states.swapaxes(0, 1)], rtol=1e-9
    )
    offsets = np.einsum("jab,ijb->ija", axes_of(result.nominal), (result.states - result.nominal)[..., :3])
    sigmas = offsets.std(axis=0, ddof=1)
    np.testing.assert_allclose(result.sigma_rtn, sigmas, rtol=1e-9)
    np.testing.assert_allclose(
        result.sigma_rtn_error, sigmas * np.sqrt((stats.kurtosis(offsets) + 2) / (4 * 20_001)), rtol=1e-3
    )
    exact = np.percentile(offsets, levels, axis=0, method="inverted_cdf").swapaxes(0, 1)
    assert np.all(np.abs(result.percentiles - exact) <= result.percentile_bound + 1e-9)
    assert np.all(result.percentile_bound < 0.015 * (sigmas[:, None] + np.abs(exact - offsets.mean(axis=0)[:, None])))
    np.testing.assert_allclose(result.percentile_error[1, 3], np.sqrt(np.pi / 2 / 20_001) * sigmas[1], rtol=0.3)


def test_two_samples_claim_no_precision():
    result = po.disperse(LOW, SIGMAS, 600, samples=2)
    assert np.all(result.sigma_rtn_error > 0.4 * result.sigma_rtn)


def test_a_tiny_cloud_keeps_its_digits():
    result = po.disperse(LOW * [60, 1, 1, 1, 0.1, 0.1], [1e-8] * 3 + [0] * 3, 0, samples=100_000)
    assert np.sqrt(np.diag(result.covariance)) == pytest.approx([1e-8] * 3 + [0] * 3, rel=0.01, abs=0)


def test_impulse_spreads():
    forces = [po.Impulse(0, [0, 0.1, 0])]
    result = po.disperse(
        CIRCLE, np.zeros(6), 1e-3, forces=forces, impulse_sigma=0.02, impulse_angle_sigma=0.01, samples=20_000
    )
    for covariance in (result.covariance_rtn, result.linear_covariance_rtn):
        assert np.sqrt(np.diag(covariance)[3:]) == pytest.approx([1e-3, 2e-3, 1e-3], rel=0.02)


@pytest.mark.parametrize(
    ("name", "force"),
    [
        ("drag_sigma", lambda size: po.Drag(0.05 * size)),
        ("radiation_sigma", lambda size: po.RadiationPressure(0.05 * size)),
        ("thrust_sigma", lambda size: po.Thrust([0, 1e-8 * size, 0])),
    ],
)
def test_size_spreads(name, force):
    low, high = (po.propagate(CIRCLE, 9000, epoch="2025-01-01", forces=[force(size)]).states for size in (0.9, 1.1))
    slope, options = np.linalg.norm((high - low)[:3]) / 0.2, {"epoch": "2025-01-01", "samples": 40_000, name: 0.5}
    result = po.disperse(CIRCLE, np.zeros(6), 9000, forces=[force(1)], **options)
    assert np.sqrt(np.trace(result.linear_covariance[:3, :3])) == pytest.approx(0.5 * slope, rel=1e-3)
    assert np.sqrt(np.trace(result.covariance[:3, :3])) == pytest.approx(0.5 * slope, rel=0.02)
    assert result.nonlinearity < 0.2


def test_the_seed_decides_the_bits():
    one, two, other = (
        po.disperse(LOW, SIGMAS, [600, 6000], samples=40_000, seed=s, threads=t) for s, t in ((5, 1), (5, 2), (6, 2))
    )
    for name in ("mean", "covariance", "percentiles", "nonlinearity", "sigma_rtn_error"):
        np.testing.assert_array_equal(getattr(one, name), getattr(two, name))
        assert not np.array_equal(getattr(one, name), getattr(other, name))


def test_memory_does_not_hold_the_samples():
    po.disperse(LOW, SIGMAS, 1, samples=2)
    tracemalloc.start()
    po.disperse(LOW, SIGMAS, np.linspace(0, 600, 25), samples=300_000, threads=2)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 30e6  # the samples would take 360 MB


@pytest.mark.parametrize("digits", [4, 7])
def test_a_printed_singular_covariance_is_fine(digits):
    root = np.random.default_rng(0).standard_normal((6, 3)) * SIGMAS[:, None]
    printed = np.array([[float(f"{x:.{digits - 1}e}") for x in row] for row in root @ root.T])
    assert np.linalg.eigvalsh(printed / np.outer(SIGMAS, SIGMAS))[0] < -(10.0 ** (-digits - 2))
    assert within_sampling_error(po.disperse(LOW, printed, 0).covariance, printed, 10_000)


def changed(entries):
    matrix = np.eye(6)
    for place, value in entries.items():
        matrix[place] = value
    return matrix * np.outer(SIGMAS, SIGMAS)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (
            {"covariance": changed({(0, 1): 1, (1, 0): 1, (1, 2): 1, (2, 1): 1, (0, 2): 0.5, (2, 0): 0.5})},
            "eigenvalue -0.186",
        ),
        ({"covariance": changed({(3, 4): 1.1, (4, 3): 1.1})}, "eigenvalue -0.1"),
        ({"covariance": changed({(3, 4): 0.2})}, r"not symmetric: \[3, 4\]"),
        ({"covariance": changed({(5, 5): -1})}, "negative variance"),
        ({"covariance": np.eye(3)}, "shape"),
        ({"state": [LOW, LOW]}, "one state"),
        ({"drag_sigma": 0.1}, "add Drag"),
        ({"samples": 1}, "samples"),
        ({"percentiles": [101]}, "percentiles"),
    ],
)
def test_refusals(arguments, message):
    with pytest.raises(ValueError, match=message):
        po.disperse(**{"state": LOW, "covariance": SIGMAS, "times": 60} | arguments)


def test_command(tmp_path):
    np.savetxt(tmp_path / "p.txt", correlated(0.5), delimiter=",", header="R,T,N,vR,vT,vN", comments="")
    common = (
        "disperse",
        EXAMPLE,
        "--object",
        "LOW 1",
        "--covariance",
        tmp_path / "p.txt",
        "--frame",
        "rtn",
        "--span",
        "4h",
        "--samples",
        "1e3",
    )
    for more in (("-o", tmp_path / "a.npz", "--plot", tmp_path / "a.png"), ("-o", tmp_path / "a.csv")):
        done = projorb(*common, *more)
        assert (done.returncode, done.stderr) == (0, "")
    expected = po.disperse(po.read_catalog(EXAMPLE)[0], correlated(0.5), np.arange(25) * 600, frame="rtn", samples=1000)
    assert str(expected) in done.stdout
    with np.load(tmp_path / "a.npz") as saved:
        assert saved["format_version"] == 1
        np.testing.assert_array_equal(saved["covariance"], expected.covariance)
    last = list(csv.DictReader((tmp_path / "a.csv").read_text().splitlines()))[-1]
    assert (float(last["sigma_along_km"]), float(last["cov_vy_x_km2_s"])) == (
        expected.sigma_rtn[-1, 1],
        expected.covariance[-1, 4, 0],
    )
    assert (tmp_path / "a.png").read_bytes().startswith(b"\x89PNG")
