"""Files that are packed, or large."""

import bz2
import gzip
import lzma
import tracemalloc
import zipfile

import numpy as np
import pytest

import projorb_fast as po
from projorb_fast._support import packed
from support import ROOT, SAMPLES

FAULTS = ROOT / "tests" / "faults"


def zipped(path, **members):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in members.items():
            archive.writestr(name, data)


PACKERS = {
    **{
        module.__name__: lambda path, data, module=module: path.write_bytes(module.compress(data))
        for module in (gzip, bz2, lzma)
    },
    "zip": lambda path, data: zipped(path, **{"folder/": b"", "folder/a": data, "__MACOSX/._a": b"x"}),
}


@pytest.mark.parametrize("pack", PACKERS.values(), ids=PACKERS)
def test_compressed_files(tmp_path, monkeypatch, pack):
    path = tmp_path / "a"
    for name in ("sets.tle", "omm.xml", "states.csv", "orbit.sp3", "format_1.npz"):
        pack(path, (SAMPLES / name).read_bytes())
        np.testing.assert_array_equal(po.read_catalog(path).states, po.read_catalog(SAMPLES / name).states)
    pack(path, (FAULTS / "preamble.gfc").read_bytes())
    assert po.Gravity(2, file=path).degree == 2
    path.write_bytes(path.read_bytes()[:-30])
    with pytest.raises(ValueError, match="cannot be unpacked"):
        po.read_catalog(path)
    monkeypatch.setattr(packed, "MOST_BYTES", 10_000)
    pack(path, b"\n" * 20_000)
    with pytest.raises(ValueError, match="larger than the limit"):
        po.read_catalog(path)


def test_other_zips_are_named(tmp_path):
    for members, message in (({"a": "", "b": ""}, "of 2 files"), ({"[Content_Types].xml": "", "xl/a": ""}, "workbook")):
        zipped(tmp_path / "a", **members)
        with pytest.raises(ValueError, match=message):
            po.read_catalog(tmp_path / "a")


def test_a_large_oem_takes_little_more_memory_than_twice_its_size(tmp_path):
    text = (FAULTS / "useable_start.oem").read_text()
    (tmp_path / "a").write_text(text + text.splitlines(keepends=True)[-1] * 1_500_000)
    tracemalloc.start()
    po.read_catalog(tmp_path / "a")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 2.5 * (tmp_path / "a").stat().st_size
