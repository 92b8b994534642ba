"""Every formulation against the reference cases."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest

import projorb_fast as po
from projorb_fast._cli import options
from projorb_kernels.formulations import FORMULATIONS
from support import each_case, miss, mixed_batch, radius

each_formulation = pytest.mark.parametrize("formulation", FORMULATIONS)


@pytest.mark.parametrize(
    ("formulation", "method"), [*product(FORMULATIONS, ["dop853", "rk45"]), ("mee-longitude", "picard")]
)
@each_case("j2/")
def test_reference(case, formulation, method):
    body = replace(po.EARTH, j2=case["forces"]["j2"])
    result = po.propagate(case["state"], case["times"], body=body, formulation=formulation, method=method, tol=1e-13)
    assert np.all(miss(result.states, case["states"]) <= 1e-7 * radius(case["states"]))


@each_formulation
@each_case("impact/")
def test_impact(case, formulation):
    with pytest.warns(po.ProjorbWarning, match="IMPACT"):
        result = po.propagate(case["state"], 1e5, formulation=formulation, tol=1e-13)
    assert result.stop_time == pytest.approx(case["impact_time"], abs=1e-6)


@each_formulation
def test_bits_do_not_depend_on_the_batch(formulation):
    batch, times = np.vstack([mixed_batch(40), [7000, 0, 0, 12, 0, 0]]), [-10, 3000, 20000]
    whole = po.propagate(batch, times, formulation=formulation)
    np.testing.assert_array_equal(po.propagate(batch[::-3], times, formulation=formulation).states, whole.states[::-3])


def test_the_command_line_offers_every_formulation():
    assert list(options.FORMULATION.choices) == list(FORMULATIONS)
