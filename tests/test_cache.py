import os
import shutil
from pathlib import Path

import projorb_kernels
from support import python

PROGRAM = "import projorb_fast as po; print(po.propagate([7000, 0, 0, 0, 6.5, 3.8], 86400).states[0])"


def test_cache_is_used_until_any_kernel_file_changes(tmp_path):
    kernels = tmp_path / "projorb_kernels"
    shutil.copytree(Path(projorb_kernels.__file__).parent, kernels, ignore=shutil.ignore_patterns("__pycache__"))
    environment = os.environ | {
        "PYTHONPATH": str(tmp_path),
        "NUMBA_CACHE_DIR": str(tmp_path / "cache"),
        "NUMBA_DEBUG_CACHE": "1",
    }

    def run():
        output = python("-c", PROGRAM, env=environment, check=True).stdout
        return "data saved" in output, float(output.split()[-1])

    compiled, first = run()
    assert compiled
    assert run() == (False, first)
    j2 = kernels / "forces" / "j2.py"
    j2.write_text(j2.read_text().replace("own.parameters[0] *", "2.0 * own.parameters[0] *"))
    compiled, doubled = run()
    assert compiled
    assert abs(doubled - first) > 10
