"""Every speed figure in docs/performance.md. Run on a quiet machine: python benchmarks/speed.py [PART ...]"""

import argparse
from pathlib import Path

import heyoka
import numba

import costs
import methods
import races
import searches
from projorb_kernels.runtime.caching import cpu
from workloads import ROOT, WEATHER

PARTS = {part.__name__: part for group in (races, methods, searches, costs) for part in group.PARTS}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"any of {', '.join(PARTS)}; all by default")
    parser.add_argument("--catalog", type=Path, default=ROOT.parent / "shared/data/tle/celestrak_active_2026-03.3le")
    parser.add_argument("--weather", type=Path, default=WEATHER)
    parser.add_argument("--figure", type=Path, default=ROOT / "docs/figures/work_precision.png")
    options = parser.parse_args()
    if unknown := set(options.parts) - set(PARTS):
        parser.error(f"no such part: {', '.join(unknown)}")
    print(f"{cpu()[1]}, Numba {numba.__version__}, heyoka {heyoka.__version__}; times in µs an orbit")
    for name in options.parts or PARTS:
        PARTS[name](options)
