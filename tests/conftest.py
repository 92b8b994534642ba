import os

import pytest
from astropy.utils import iers
from hypothesis import settings

from support import ROOT

iers.conf.auto_download, iers.conf.auto_max_age = False, None  # the tests download nothing
settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=100)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def real_data():
    """The folder of published files, which is not part of the repository."""
    folder = ROOT.parent / "shared" / "data"
    if not folder.is_dir():
        (pytest.fail if os.environ.get("PROJORB_REQUIRE_REAL_DATA") else pytest.skip)("no folder of real data")
    return folder
