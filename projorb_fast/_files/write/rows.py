"""Numbers as text, fast and with every digit."""

import numpy as np
import orjson

from ..._support.checks import Floats


def number_rows(table: Floats, separator: bytes = b",") -> list[bytes]:
    """One line per row of a table (m, k). Each number reads back to the same bits; NaN is empty."""
    if not len(table):
        return []
    text = orjson.dumps(np.ascontiguousarray(table), option=orjson.OPT_SERIALIZE_NUMPY)[2:-2]
    if not np.isfinite(table).all():
        text = text.replace(b"null", b"")
    if separator != b",":
        return text.replace(b",", separator).split(b"]" + separator + b"[")
    return text.split(b"],[")
