"""The cache of compiled code, on a copy of the kernels."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import projorb_fast as po
import projorb_kernels
from support import LOW, python

CALL = "import projorb_fast as po; print(po.propagate([7000, 0, 0, 0, 6.5, 3.8], 86400).states[0])"


@pytest.fixture
def kernels(tmp_path):
    source = Path(projorb_kernels.__file__).parent
    return shutil.copytree(source, tmp_path / source.name, ignore=shutil.ignore_patterns("__pycache__"))


def test_cache_is_shared_and_never_stale(tmp_path, kernels):
    environment = os.environ | {
        "PYTHONPATH": str(tmp_path),
        "NUMBA_CACHE_DIR": str(tmp_path / "cache"),
        "NUMBA_DEBUG_CACHE": "1",
    }

    def run(prefix="", **more):
        output = python("-c", prefix + CALL, env=environment | more, check=True).stdout
        return "data saved" in output, "data loaded" in output, float(output.split()[-1])

    expected = po.propagate(LOW, 86400).states[0]
    racers = [subprocess.Popen([sys.executable, "-c", CALL], env=environment, stdout=subprocess.PIPE) for _ in range(2)]
    assert [float(racer.communicate(timeout=300)[0].split()[-1]) for racer in racers] == [expected] * 2
    assert run() == (False, True, expected)
    assert run(NUMBA_CPU_NAME="generic", NUMBA_CPU_FEATURES="") == (True, False, pytest.approx(expected, abs=1e-4))
    assert run("import numba; numba.__version__ += '.1'; ") == (True, False, expected)
    j2 = kernels / "forces" / "j2.py"
    j2.write_text(j2.read_text().replace("own.parameters[0] *", "2.0 * own.parameters[0] *"))
    saved, loaded, doubled = run()
    assert (saved, loaded, abs(doubled - expected) > 10) == (True, False, True)


def test_nowhere_to_write(tmp_path, kernels):
    # A file in a folder's place stops even root, which permissions do not.
    for package in list(kernels.rglob("__init__.py")):
        package.with_name("__pycache__").touch()
    homes = dict.fromkeys(
        ("HOME", "XDG_CACHE_HOME", "LOCALAPPDATA", "NUMBA_CACHE_DIR"), str(kernels / "__pycache__" / "home")
    )
    done = python("-W", "always", "-c", CALL, env=os.environ | homes | {"PYTHONPATH": str(tmp_path)}, check=True)
    assert float(done.stdout) == po.propagate(LOW, 86400).states[0]
    assert (done.stderr.count("Warning"), "compiles anew" in done.stderr) == (1, True)
