"""Element sets made with the sgp4 package, and its positions for them."""

import erfa
import numpy as np
from sgp4.api import WGS72, Satrec
from sgp4.exporter import export_tle

import projorb_fast as po

EPOCH_DAYS = 27_500.0  # from 1949-12-31: 2025-04-16


def element_set(number, axis, e, degrees, bstar, day=0.0, angles=(1.0, 2.0, 3.0)):
    """As its text reads back. The angles are the perigee, the mean anomaly and the node."""
    record, motion = Satrec(), 60 * np.sqrt(398600.8 / axis**3)
    perigee, anomaly, node = np.mod(angles, 2 * np.pi)
    record.sgp4init(
        WGS72, "i", number + 1, EPOCH_DAYS + day, bstar, 0, 0, e, perigee, np.radians(degrees), anomaly, motion, node
    )
    return Satrec.twoline2rv(*export_tle(record))


def read_sets(folder, sets):
    (folder / "sets.tle").write_text("".join(f"{line}\n" for record in sets for line in export_tle(record)))
    return po.read_catalog(folder / "sets.tle")


def sgp4_states(record, seconds):
    """In GCRF, by ERFA, at seconds (m,) from the set's epoch."""
    date = np.full(len(seconds), record.jdsatepoch), record.jdsatepochF + np.asarray(seconds) / 86400
    teme = erfa.rz(erfa.era00(*date) - erfa.gmst82(*date), erfa.c2i06a(*date))
    return np.hstack([erfa.trxp(teme, vectors) for vectors in record.sgp4_array(*date)[1:]])
