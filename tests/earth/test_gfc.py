"""Gravity fields from ICGEM files."""

import pytest

import projorb_fast as po
from cases import options
from support import CASES, J2, miss


def test_gfc_file_equals_the_built_in_field(real_data):
    case = CASES["field70/iss"]
    arguments = options(case) | {"forces": [po.Gravity(70, file=real_data / "gravity" / "EGM2008_70.gfc")]}
    assert miss(po.propagate(case["state"], case["times"], tol=1e-13, **arguments).states, case["states"]).max() < 5e-5


GFC = f"""a preamble, with a radius of its own
earth_gravity_constant 3.986004415D+14
radius 6378136.3
max_degree 2
norm unnormalized
end_of_head ===
gfc 2 0 {-J2} 0
gfc 2 1 0 0
gfc 2 2 0 0
"""


def test_gfc_unnormalised(tmp_path):
    (tmp_path / "a.gfc").write_text(GFC)
    case = CASES["pole/iss"]
    result = po.propagate(
        case["state"], case["times"], epoch=case["epoch"], forces=[po.Gravity(2, file=tmp_path / "a.gfc")]
    )
    assert miss(result.states, case["states"]).max() < 3e-3


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("gfc 2 2 0 0\n", "", "degree 2 and order 2"),
        ("gfc 2 1 0 0", "gfc 2 1 x 0", "line 8"),
        ("gfc 2 1", "gfct 2 1", "changes in time"),
        ("gfc 2 1", "gfc 2 0", "twice"),
        ("3.986004415D+14", "4.9e12", "not a field of the Earth"),
        ("end_of_head", "", "not an ICGEM file"),
    ],
)
def test_gfc_faults(tmp_path, old, new, message):
    (tmp_path / "a.gfc").write_text(GFC.replace(old, new))
    with pytest.raises(ValueError, match=message):
        po.Gravity(2, file=tmp_path / "a.gfc")
