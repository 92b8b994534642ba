"""Programs read our tables by their columns, so a later release may add some but not drop or change any."""

import csv

import numpy as np
import pytest

import projorb_fast as po
from support import LOW, ROOT


def findings():
    catalog = po.Catalog([7, 8], ["one", "two"], ["2025-03-18"] * 2, [LOW, np.multiply(LOW, [1.0001, 1, 1, 1, -1, 1])])
    return {
        "events": po.find_events(catalog, 6000, [po.Station(0.3, -2.5), po.Node()]),
        "approaches": po.screen(catalog, 6000, 500),
    }


@pytest.mark.parametrize("name", ["events", "approaches"])
def test_a_table_of_format_1_keeps_its_columns(name, tmp_path):
    findings()[name].save(tmp_path / "now.csv")
    with open(ROOT / f"tests/samples/format_1_{name}.csv") as frozen, open(tmp_path / "now.csv") as fresh:
        rows = list(zip(csv.DictReader(frozen), csv.DictReader(fresh), strict=True))
    assert len(rows) > 1
    for then, now in rows:
        for column, cell in then.items():
            if column == "utc":
                assert now[column][:21] == cell[:21]
            elif "." in cell:
                assert float(now[column]) == pytest.approx(float(cell), abs=1e-3)
            else:
                assert now[column] == cell
