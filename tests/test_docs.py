"""Every snippet and example runs, and every link leads somewhere."""

import re
import shlex
import shutil

import pytest

from support import ROOT, projorb, python

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_page(page, tmp_path):
    text = page.read_text("utf-8")
    for link in re.findall(r"\]\(([^)#]+)", text):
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
        ("gaussian_lifetime.py", "after 4 revolutions\nprojective: first off by half a sigma after 50", []),
        ("paper_figures.py", "wrote", ["paper_difference.png", "paper_rates.png"]),
    ],
)
def test_example(tmp_path, script, said, made):
    done = python(ROOT / "examples" / script, cwd=tmp_path)
    assert (done.returncode, done.stderr, said in done.stdout) == (0, "", True)
    assert sorted(path.name for path in tmp_path.iterdir()) == made
