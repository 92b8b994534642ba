"""Rows of the tables that the benchmarks print."""

LIMITS = {"1 m": 1, "1 cm": 0.01, "1 mm": 0.001}


def row(*cells):
    print("| " + " | ".join(cells) + " |", flush=True)


def print_race(name, limit, ours, theirs):
    ratio = theirs.seconds / ours.seconds
    cells = (
        f"{ours.seconds * 1e6:.3g} ({ours.tol:.0e}, {ours.metres:.1g})",
        f"{theirs.seconds * 1e6:.4g} ({theirs.metres:.1g})",
    )
    row(name, limit, *cells, f"{ratio:.1f}")
    return ratio
