"""Our OEMs, as the oem package interpolates them."""

from itertools import pairwise

import numpy as np
import pytest
from astropy import units
from astropy.time import Time
from oem import OrbitEphemerisMessage

import projorb_fast as po
from projorb_fast._model import stream
from support import LOW, miss, projorb

EPOCH = "2026-03-20T00:00:00"
BURNS = [
    po.Impulse(1830, [0, 0.1, 0]),
    po.Impulse(1845, [0.05, 0, 0]),
    po.Impulse(2400, [0, 0, 0.1]),
    po.Thrust([0, 1e-4, 0], start=615, stop=1200.000001),
]
TEXT = "j2," + ",".join(map(repr, BURNS))


def check(path, count, forces, start=0):
    message = OrbitEphemerisMessage.open(path)
    segments, times = list(message), np.r_[start + 7 : 3600 : 41, 1829.9, 1830.1, 1844, 1846, 2399, 2401]
    assert len(segments) == count
    assert all(a.metadata["STOP_TIME"] == b.metadata["START_TIME"] for a, b in pairwise(segments))
    found = [message(Time(EPOCH) + time * units.s).position for time in times]
    assert miss(found, po.propagate(LOW, times, epoch=EPOCH, forces=forces).states[:, :3]).max() < 2e-4


@pytest.mark.parametrize("piece", [100_000, 31, 7])
def test_segments_part_at_burns_and_nowhere_else(tmp_path, monkeypatch, piece):
    monkeypatch.setattr(stream, "CHUNK_TIMES", piece)
    times = np.random.default_rng(0).permutation(np.r_[0:3601:60, 600])
    for forces, count in (([po.J2()], 1), ([po.J2(), *BURNS], 6)):
        result = po.propagate(LOW, times, epoch=EPOCH, forces=forces)
        result.save(tmp_path / "a.oem")
        check(tmp_path / "a.oem", count, forces)
    result.save(tmp_path / "a.npz")
    po.load_result(tmp_path / "a.npz").save(tmp_path / "a.oem")
    check(tmp_path / "a.oem", count, forces)


def test_the_command_and_a_burn_at_the_first_time(tmp_path):
    (tmp_path / "a.csv").write_text(
        f"epoch,x_km,y_km,z_km,vx_km_s,vy_km_s,vz_km_s\n{EPOCH},{','.join(map(str, LOW))}\n"
    )
    first = po.Impulse(0, [0, 0.02, 0])
    done = projorb(
        "propagate",
        "a.csv",
        "--span",
        "1h",
        "--every",
        "60",
        "--forces",
        f"{TEXT},{first!r}",
        "-o",
        "a.oem",
        cwd=tmp_path,
    )
    assert (done.returncode, done.stderr) == (0, "")
    check(tmp_path / "a.oem", 6, [po.J2(), *BURNS, first])


def test_times_and_burns_that_differ_only_by_rounding(tmp_path):
    forces = [
        po.Thrust([0, 1e-4, 0], start=100.1, stop=100.1 + 200.2),
        po.Thrust([0, 0, 1e-4], start=300.3, stop=3600 - 1e-10),
    ]
    times = np.union1d(np.arange(0, 3601, 60.0), [600 + 1e-6, 900 - 1e-12])
    po.propagate(LOW, times, epoch=EPOCH, forces=forces).save(tmp_path / "a.oem")
    check(tmp_path / "a.oem", 3, forces)
