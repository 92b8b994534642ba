"""Handing a table to pandas."""

from typing import Any

import numpy as np

from .extras import extra


def data_frame(columns: dict[str, Any]) -> Any:
    """NumPy's dates have no zone, and here become UTC."""
    table = extra("pandas", "to_pandas").DataFrame(columns)
    for name, column in columns.items():
        if isinstance(column, np.ndarray) and column.dtype.kind == "M":
            table[name] = table[name].dt.tz_localize("UTC")
    return table
