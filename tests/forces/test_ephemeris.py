"""The Sun and the Moon from JPL's DE421."""

from importlib.resources import files

import numpy as np
import pytest
from astropy.time import Time
from jplephem.spk import SPK

import projorb_fast as po
from hard_orbits import EPOCH, MU_MOON, flybys
from support import EXAMPLE, LOW, miss, scipy_orbit

DE421 = str(files("skyfield_data") / "data" / "de421.bsp")
MU_SUN = 132712440041.279


def test_a_flyby_against_scipy():
    state, start, span = flybys(1, closest=(1940, 1941))[0], Time(EPOCH).tdb, 2 * 86400
    with SPK.open(DE421) as kernel:

        def pull(t, r, v):
            at = {
                pair: kernel[pair].compute(start.jd1, start.jd2 + t / 86400)
                for pair in ((3, 301), (3, 399), (0, 3), (0, 10))
            }
            bodies = (MU_MOON, at[3, 301] - at[3, 399]), (MU_SUN, at[0, 10] - at[0, 3] - at[3, 399])
            return sum(mu * ((b - r) / np.linalg.norm(b - r) ** 3 - b / np.linalg.norm(b) ** 3) for mu, b in bodies)

        truth = scipy_orbit(state, [span], pull)[0]
    jpl, built_in = (
        po.propagate(state, span, epoch=EPOCH, forces=[po.Sun(file), po.Moon(ephemeris=file)]) for file in (DE421, None)
    )
    assert miss(jpl.states, truth) < 0.01 < 10 < miss(built_in.states, truth)


def test_a_stored_run_keeps_its_ephemeris(tmp_path):
    state, forces = flybys(1, closest=(1940, 1941))[0], [po.Sun(DE421), po.Moon(DE421)]
    po.propagate(state, 600, epoch=EPOCH, forces=forces).save(tmp_path / "run.npz")
    whole = po.propagate(state, 86400, epoch=EPOCH, forces=forces).states
    assert miss(po.propagate(po.read_catalog(tmp_path / "run.npz"), 85800).states, whole) < 1e-3


def test_refusals(tmp_path):
    with pytest.raises(ValueError, match="covers 1899-07-29 to 2053-10-09"):
        po.propagate(LOW, 30 * 86400, epoch="2053-10-01", forces=[po.Moon(DE421)])
    with pytest.raises(ValueError, match=r"cannot be used as a \.bsp"):
        po.Sun(EXAMPLE)
    with pytest.raises(FileNotFoundError):
        po.Moon(tmp_path / "none.bsp")
    with open(DE421, "rb") as whole:
        (tmp_path / "cut.bsp").write_bytes(whole.read(1 << 20))
    with pytest.raises(ValueError, match=r"cannot be used as a \.bsp"):
        po.propagate(LOW, 60, epoch=EPOCH, forces=[po.Moon(tmp_path / "cut.bsp")])
