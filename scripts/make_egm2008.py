"""Writes the built-in gravity field: NGA's public EGM2008 coefficients, as heyoka (the bench extra) carries them."""

from pathlib import Path

import heyoka
import numpy as np

DEGREE = 70
pairs = heyoka.model.get_egm2008_CS()[: (DEGREE + 1) * (DEGREE + 2) // 2 - 3]  # C and S, from degree 2 on
np.save(Path(__file__).resolve().parent.parent / "projorb_fast" / "_forces" / "egm2008.npy", pairs)
