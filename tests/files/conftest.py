import pytest

import projorb_fast as po


@pytest.fixture
def read(tmp_path):
    def read(text):
        (tmp_path / "a").write_text(text, "utf-8")
        return po.read_catalog(tmp_path / "a")

    return read
