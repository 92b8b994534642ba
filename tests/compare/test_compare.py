"""`compare`, as a function and as a command."""

import pytest

import projorb_fast as po
from support import CASES, EXAMPLE, LOW, miss, projorb, python


def test_compare_reports_true_errors():
    case = CASES["j2/molniya"]
    comparison = po.compare(case["state"], 86400, formulations=["projective", "cowell"], methods="dop853")
    assert 0 < comparison.reference_error < 1e-7
    for formulation in ("projective", "cowell"):
        coarse, fine = (comparison.needed(formulation, "dop853", error) for error in (1e-3, 1e-6))
        assert coarse.evaluations < fine.evaluations
        for run, limit in ((coarse, 1e-3), (fine, 1e-6)):
            result = po.propagate(case["state"], 86400, formulation=formulation, method="dop853", tol=run.tol)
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


def test_picard_is_compared_where_the_formulation_has_it():
    options = {"epoch": "2025-03-15", "forces": [po.J2(), po.Drag(0.01)], "methods": "picard"}
    comparison = po.compare(LOW, 20000, **options)
    assert {run.formulation for run in comparison.runs} == {"projective", "mee-longitude"}
    assert comparison.needed("mee-longitude", "picard", 1e-6).error < 1e-6
    with pytest.raises(ValueError, match="nothing to compare"):
        po.compare(LOW, 20000, formulations="cowell", **options)
