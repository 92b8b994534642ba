"""Every snippet and example runs, and every link leads somewhere."""

import re
import shlex
import shutil

import numpy as np
import pytest

from support import MU, ROOT, from_classical, projorb, python, zonal_orbit

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_page(page, tmp_path):
    text = page.read_text("utf-8")
    for link in re.findall(r"\]\((?!https://)([^)#]+)", text):
        assert (page.parent / link).exists()
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    (tmp_path / "page.py").write_text("\n".join(re.findall(r"```python\n(.*?)```", text, re.DOTALL)), "utf-8")
    commands = [line for block in re.findall(r"```sh\n(.*?)```", text, re.DOTALL) for line in block.splitlines()]
    runs = [python("page.py", cwd=tmp_path)]
    runs += [projorb(*shlex.split(line)[1:], cwd=tmp_path) for line in commands if line.startswith("projorb ")]
    assert [(run.returncode, run.stderr) for run in runs] == [(0, "")] * len(runs)


@pytest.mark.parametrize(
    ("script", "said", "made"),
    [
        ("dispersion.py", "95% of the samples", ["dispersion.png"]),
        ("paper_figures.py", "wrote", ["paper_difference.png", "paper_rates.png"]),
    ],
)
def test_example(tmp_path, script, said, made):
    done = python(ROOT / "examples" / script, cwd=tmp_path)
    assert (done.returncode, done.stderr, said in done.stdout) == (0, "", True)
    assert sorted(path.name for path in tmp_path.iterdir()) == made


def test_a_gaussian_lasts_as_long_as_the_example_says(tmp_path):
    """SciPy's cloud must be within half a sigma of linear a little before the Cartesian figure, and beyond it after."""
    done = python(ROOT / "examples" / "gaussian_lifetime.py", cwd=tmp_path)
    cartesian, projective = map(float, re.findall(r"after (\d+) revolutions", done.stdout))
    start, sigmas = from_classical(8597.67038, 0.2, *np.radians([20, 135, 70, 0])), np.repeat([0.1, 1e-4], 3)
    times = 2 * np.pi * np.sqrt(8597.67038**3 / MU) * np.linspace(0.01, cartesian + 2, 100)

    def positions(draws):
        return np.array([zonal_orbit(start + draw * sigmas, times, [1.082638e-3])[:, :3] for draw in draws])

    draws, nudges = np.random.default_rng(1).standard_normal((300, 6)), 0.01 * np.eye(6)
    slopes = (positions(nudges) - positions(-nudges)) / 0.02
    errors = positions(draws) - positions([0.0]) - np.einsum("ik,kjl->ijl", draws, slopes)
    spread = np.einsum("ija,ijb->jab", errors, errors) / len(draws)
    worst = np.linalg.eigvals(np.linalg.solve(np.einsum("kja,kjb->jab", slopes, slopes), spread)).real.max(axis=1)
    assert times[np.argmax(worst > 0.25)] / times[-1] * (cartesian + 2) == pytest.approx(cartesian, abs=1.1)
    assert (worst.max() > 0.25, projective > 5 * cartesian) == (True, True)
