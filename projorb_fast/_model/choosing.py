"""Choosing objects: by row, or by id or name."""

from difflib import get_close_matches
from numbers import Integral
from typing import Any

import numpy as np

_MOST_NEAR = 5


def rows_at(count: int, which: Any, owner: str) -> Any:
    """The row or rows that an index means."""
    if np.asarray(which).dtype.kind in "US":
        raise TypeError(f"an index of a {owner} is a row; choose by id or name with {owner}.select({which!r})")
    if isinstance(which, Integral) and not -count <= int(which) < count:
        raise IndexError(f"a {owner} of {count:,} has no row {which}; choose by id with {owner}.select({which})")
    rows = np.arange(count)[which]
    if np.ndim(rows) > 1:
        raise ValueError(f"a {owner}'s index must choose rows, not an array of shape {rows.shape}")
    return rows


def _no_match(wanted: str, ids: Any, names: Any) -> ValueError:
    # The reversal keeps the first object of each name.
    pairs = list(zip(ids.tolist(), names.tolist(), strict=True))[::-1]
    known = {text.lower(): f"{name} ({label})" if name else label for label, name in pairs for text in (label, name)}
    near = sorted(
        (text for text in known if wanted.lower() in text),
        key=lambda text: (not text.startswith(wanted.lower()), len(text), text),
    )
    near = list(dict.fromkeys(known[text] for text in near + get_close_matches(wanted.lower(), known, _MOST_NEAR)))
    hint = f"; near it are {', '.join(near[:_MOST_NEAR])}" * bool(near)
    return ValueError(f"there is no object with the id or name {wanted!r}{hint}")


def rows_named(ids: Any, names: Any, wanted: tuple[Any, ...]) -> Any:
    """Each row that has one of these ids or names, once, in the order asked. Case counts only if it must."""
    items = [item for given in wanted for item in (given if np.ndim(given) or isinstance(given, set) else [given])]
    if not wanted or not all(isinstance(item, str | Integral) and not isinstance(item, bool) for item in items):
        raise TypeError(f'select takes ids and names, as in select(25544, "HST"); not {wanted!r:.80}')
    ids, places = ids.astype(str), dict[str, list[int]]()
    for row, texts in enumerate(zip(ids.tolist(), names.tolist(), strict=True)):
        for text in {*texts} - {""}:
            places.setdefault(text, []).append(row)
    folded: dict[str, list[int]] = {}
    for text, rows in places.items():
        folded.setdefault(text.lower(), []).extend(rows)
    chosen = []
    for item in map(str, items):
        plain = item.strip().lower()
        found = places.get(item) or folded.get(plain) or (plain.isdigit() and places.get(plain.lstrip("0")))
        if not found:
            raise _no_match(item, ids, names)
        chosen += sorted(found)
    return np.array(list(dict.fromkeys(chosen)), int)
