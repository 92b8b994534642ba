"""A stream's states in stretches that are safe to interpolate: they part at each burn, and only there.

CCSDS 502.0-B-3, 5.2.4: no interpolation crosses a segment's end, and each segment has records enough for it.
"""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ..._model.stream import Chunk, Stream
from ..._support.checks import Floats

_FEWEST_GAPS = 8  # in a segment that a burn has cut short
_SAME_DATE = 2e-9  # s, as dates are written
_TOO_CLOSE = 0.01  # s from a burn: two records so close would magnify their rounding


class Run(NamedTuple):
    row: int
    opens: bool  # a new segment
    dates: list[bytes]
    states: Floats  # (dates, 6)


def _filled(times: Floats) -> Floats:
    """With more times among them, if they are too few."""
    if not 1 < len(times) <= _FEWEST_GAPS:
        return times
    counts = np.ceil(np.diff(times) * (_FEWEST_GAPS / (times[-1] - times[0])) - 1e-9).clip(1).astype(int)
    return np.concatenate(
        [
            *(np.linspace(*gap, count, endpoint=False) for gap, count in zip(pairwise(times), counts, strict=True)),
            times[-1:],
        ]
    )


def _stretches(stream: Stream, chunk: Chunk, before: float | None) -> Iterator[tuple[bool, Floats, Floats]]:
    """Whether each opens a segment, its times and its states. The objects' last chunk ended at `before`."""
    times, places = np.unique(chunk.times, return_index=True)
    gaps = np.diff(times, prepend=-np.inf)
    apart = gaps > max(_SAME_DATE, 1e-4 * np.median(gaps[1:]) if len(gaps) > 2 else 0.0)
    times, places = times[apart], places[apart]
    start, burns = times[0] if before is None else before, stream.burns
    breaks = burns.times(chunk.rows) if burns else np.empty(0)
    breaks = breaks[(breaks >= start) & (breaks < times[-1])]
    if not (burns and len(breaks)):
        new = times > start + _SAME_DATE if before is not None else slice(None)
        yield before is None, times[new], chunk.states[:, places[new]]
        return
    for low, high in pairwise(np.unique([start, *breaks, times[-1]])):
        if high - low < 100 * _SAME_DATE:
            continue
        inner = times[(times > low + _TOO_CLOSE) & (times < high - _TOO_CLOSE)]
        opens = low in breaks or before is None
        own = _filled(np.r_[low, inner, high]) if opens else np.r_[inner, high]
        # The state at a burn's very time is from before it.
        asked = np.where((own == low) & (low in breaks), low + max(abs(np.spacing(low)), 1e-12), own)
        given, states = np.isin(asked, times), np.empty((len(chunk.states), len(own), 6))
        states[:, given] = chunk.states[:, places[times.searchsorted(asked[given])]]
        states[:, ~given] = stream.in_frame(own[~given], burns.states_at(chunk.rows, asked[~given]))
        yield opens, own, states


def _with_like_burns(stream: Stream) -> Iterator[Chunk]:
    for chunk in stream.in_order():
        if stream.burns and not stream.burns.shared:
            for row, states in enumerate(chunk.states, chunk.rows.start):
                yield Chunk(slice(row, row + 1), chunk.times, states[None])
        else:
            yield chunk


def smooth_runs(stream: Stream) -> Iterator[Run]:
    """In order of object and time, without the times at which an orbit had ended."""
    assert stream.setup.epoch is not None
    rows, before, opening = None, None, False
    for chunk in _with_like_burns(stream):
        stretches = list(_stretches(stream, chunk, before if chunk.rows == rows else None))
        dates = [stream.setup.epoch.after(times).iso() for _, times, _ in stretches]
        for place, row in enumerate(range(chunk.rows.start, chunk.rows.stop)):
            for (opens, _, states), own in zip(stretches, dates, strict=True):
                known, opening = ~np.isnan(states[place, :, 0]), opening or opens
                if known.any():
                    yield Run(row, opening, own[known].tolist(), states[place, known])
                    opening = False
        rows, before = chunk.rows, chunk.times.max()
