"""A covariance as six rows of six numbers."""

import re
from pathlib import Path

from ..._support.text import read_text
from .values import parse_number

_NUMERIC = re.compile(r"[-+.]*\d")


def read_matrix(path: Path) -> list[list[float]]:
    """Spaces or commas part the numbers; where semicolons do, a comma is a decimal mark. Labels may come first."""
    rows: list[list[float]] = []
    for number, line in enumerate(read_text(path).split("\n"), start=1):
        line = line.partition("#")[0].replace('"', " ")
        words = re.split(r"[\s;,]+", (line.replace(",", ".") if ";" in line else line).strip(" \t;,"))
        is_title = not rows and not any(map(_NUMERIC.match, words))
        if words != [""] and not is_title:
            try:
                rows.append([parse_number(word, "an entry") for word in words])
            except ValueError as error:
                raise ValueError(f"{path}, line {number}: {error}") from None
            if len(words) != 6:
                raise ValueError(f"{path}, line {number}: a covariance has six numbers in a row, not {len(words)}")
    if len(rows) != 6:
        raise ValueError(f"{path}: a covariance has six rows, not {len(rows)}")
    return rows
