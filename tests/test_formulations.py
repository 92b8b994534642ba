"""Every formulation against the reference cases, and `compare`."""

from dataclasses import replace

import numpy as np
import pytest

import projorb_fast as po
from projorb_fast._cli import options
from projorb_kernels.formulations import FORMULATIONS
from support import CASES, EXAMPLE, LOW, each_case, miss, mixed_batch, projorb, python, radius

each_formulation = pytest.mark.parametrize("formulation", FORMULATIONS)


@each_formulation
@pytest.mark.parametrize("method", ["dop853", "rk45"])
@each_case("j2/")
def test_reference(case, formulation, method):
    body = replace(po.EARTH, j2=case["forces"]["j2"])
    result = po.propagate(case["state"], case["times"], body=body, formulation=formulation, method=method, tol=1e-13)
    assert np.all(miss(result.states, case["states"]) <= 1e-7 * radius(case["states"]))


@each_formulation
@each_case("impact/")
def test_impact(case, formulation):
    with pytest.warns(po.ProjorbWarning, match="IMPACT"):
        result = po.propagate(case["state"], 1e5, formulation=formulation, tol=1e-13)
    assert result.stop_time == pytest.approx(case["impact_time"], abs=1e-6)


@each_formulation
def test_bits_do_not_depend_on_the_batch(formulation):
    batch, times = np.vstack([mixed_batch(40), [7000, 0, 0, 12, 0, 0]]), [-10, 3000, 20000]
    whole = po.propagate(batch, times, formulation=formulation)
    np.testing.assert_array_equal(po.propagate(batch[::-3], times, formulation=formulation).states, whole.states[::-3])


def test_the_command_line_offers_every_formulation():
    assert list(options.FORMULATIONS.choices) == list(FORMULATIONS)


def test_compare_reports_true_errors():
    case = CASES["j2/molniya"]
    comparison = po.compare(case["state"], 86400, formulations=["projective", "cowell"], methods="dop853")
    assert 0 < comparison.reference_error < 1e-7
    for formulation in ("projective", "cowell"):
        coarse, fine = (comparison.needed(formulation, "dop853", error) for error in (1e-3, 1e-6))
        assert coarse.evaluations < fine.evaluations
        for run, limit in ((coarse, 1e-3), (fine, 1e-6)):
            result = po.propagate(case["state"], 86400, formulation=formulation, tol=run.tol)
            assert result.evaluations == run.evaluations
            assert miss(result.states, case["states"][2]) <= limit
            assert f"{run.evaluations:,}" in str(comparison)
    assert comparison.needed("cowell", "dop853", comparison.reference_error) is None


@pytest.mark.parametrize(
    ("arguments", "message"),
    [(([LOW, LOW],), "one orbit"), (([7000, 0, 0, 0, 5, 0],), "IMPACT"), (("leo",), "molniya"), ((LOW, 0), "span")],
)
def test_compare_refuses(arguments, message):
    with pytest.raises(ValueError, match=message):
        po.compare(*arguments)


def test_compare_command(tmp_path):
    assert "--object" in projorb("compare", EXAMPLE).stderr
    number = po.read_catalog(EXAMPLE).ids[3]
    choices = "--span", "3h", "--formulation", "mee", "--method", "rk45"
    done = projorb("compare", EXAMPLE, "--object", number, *choices, "--plot", tmp_path / "a.png")
    assert (done.returncode, done.stderr) == (0, "")
    assert done.stdout.splitlines()[-1].split()[:2] == ["mee", "rk45"]
    assert (tmp_path / "a.png").read_bytes().startswith(b"\x89PNG")


def test_a_missing_extra_names_the_install_command():
    hide = "import sys; sys.modules['matplotlib'] = None; from projorb_fast._cli import main; main()"
    done = python("-c", hide, "compare", "--plot", "a.png")
    assert done.returncode == 1
    assert 'pip install ".[plot]"' in done.stderr
