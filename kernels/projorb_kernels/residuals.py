"""The sums of a least-squares fit. Each runs in order over one orbit, so padding and neighbours change no bit."""

import math
from typing import Any

from .runtime.caching import cached
from .runtime.native import scalar_jit


def _offsets(states: Any, positions: Any, counts: Any, out: Any) -> None:
    """The first `counts` (n,) of positions (n, m, 3) as seen from states (n, m, 6): radial, along the track, normal.

    The track is curved, so that a large lag does not count as a change of height.
    """
    for orbit in range(len(states)):
        for j in range(counts[orbit]):
            x, y, z = states[orbit, j, 0], states[orbit, j, 1], states[orbit, j, 2]
            vx, vy, vz = states[orbit, j, 3], states[orbit, j, 4], states[orbit, j, 5]
            px, py, pz = positions[orbit, j, 0], positions[orbit, j, 1], positions[orbit, j, 2]
            hx, hy, hz = y * vz - z * vy, z * vx - x * vz, x * vy - y * vx
            distance, per_momentum = math.sqrt(x * x + y * y + z * z), 1.0 / math.sqrt(hx * hx + hy * hy + hz * hz)
            ahead = (px * (hy * z - hz * y) + py * (hz * x - hx * z) + pz * (hx * y - hy * x)) * per_momentum
            up = px * x + py * y + pz * z
            angle = ahead / up
            angle = angle - angle**3 / 3 if up > 0.0 and abs(angle) < 1e-3 else math.atan2(ahead, up)
            out[orbit, j, 0] = math.sqrt(px * px + py * py + pz * pz) - distance
            out[orbit, j, 1] = distance * angle
            out[orbit, j, 2] = (px * hx + py * hy + pz * hz) * per_momentum


def _products(columns: Any, rows: Any, others: Any, counts: Any, out: Any) -> None:
    """Fill out (n, 3, k, l), by axis, with the products of columns[rows] (n, k, m, 3) and others (n, l, m, 3)."""
    for orbit in range(len(rows)):
        for k in range(columns.shape[1]):
            for other in range(others.shape[1]):
                a, b = columns[rows[orbit], k], others[orbit, other]
                radial = along = normal = 0.0
                for j in range(counts[orbit]):
                    radial, along, normal = (
                        radial + a[j, 0] * b[j, 0],
                        along + a[j, 1] * b[j, 1],
                        normal + a[j, 2] * b[j, 2],
                    )
                out[orbit, 0, k, other], out[orbit, 1, k, other], out[orbit, 2, k, other] = radial, along, normal


offsets, products = cached(scalar_jit, _offsets), cached(scalar_jit, _products)
