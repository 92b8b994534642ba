"""The states in an OEM's segments."""

from collections.abc import Callable, Iterator
from contextlib import suppress

from ..._earth.dates import calendar_seconds
from ..._model.catalog import Skipped
from ..._model.track import Track
from ..._support.warning import warn
from .message import STATE_KEYS, Message
from .records import Date, make_track
from .values import check_centre, parse_frame, parse_number, parse_time_system

_PIECE = 1 << 20


class NoState(ValueError):
    pass


def _order(date: Date) -> float:
    return date[0] + date[1] + date[2]


def _setting(message: Message) -> tuple[str, str]:
    """The time system and the frame."""
    check_centre(message.text("CENTER_NAME"))
    return parse_time_system(message.text("TIME_SYSTEM")), parse_frame(message.text("REF_FRAME"))


def _lines(message: Message) -> Iterator[tuple[int, str]]:
    """A piece of text at a time, since the first line may be all that is wanted of millions."""
    for number, text in message.ephemeris:
        place = 0
        while place < len(text):
            end = text.find("\n", place + _PIECE) + 1 or len(text)
            yield from enumerate(text[place:end].removesuffix("\n").split("\n"), number)
            place, number = end, number + text.count("\n", place, end)


def _useable(
    message: Message, system: str, fault: Callable[[int, ValueError], None]
) -> Iterator[tuple[int, Date, list[str]]]:
    """Each state's line, date and words. Those outside the useable times are made up, for interpolation."""
    start, stop = (
        _order(message.date(key, system)) if key in message.values else default
        for key, default in (("USEABLE_START_TIME", -float("inf")), ("USEABLE_STOP_TIME", float("inf")))
    )
    for number, line in _lines(message):
        try:
            if len(words := line.split()) not in (7, 10):
                raise ValueError(f"expected a date and six or nine numbers, not {line.strip()[:40]!r}")
            date = calendar_seconds(words[0], system)
        except ValueError as error:
            fault(number, error)
        else:
            if start <= _order(date) <= stop:
                yield number, date, words[:7]


def take_first_state(message: Message) -> Message | None:
    """Make the first useable state the segment's own, as in an OPM. Returns the covariance at its date, if any."""

    def fail(line: int, error: ValueError) -> None:
        message.last_line = line
        raise error

    system = _setting(message)[0]
    for number, date, words in _useable(message, system, fail):
        for key, word in zip(("EPOCH", *STATE_KEYS), words, strict=True):
            message.values[key], message.lines[key] = word, number
        for covariance in message.covariances:
            with suppress(ValueError):
                if abs(_order(covariance.date("EPOCH", system)) - _order(date)) < 1e-6:
                    return covariance
        if message.covariances:
            message.doubts.append(
                (message.covariances[0].line, "no covariance is at the first state's date, so none is used")
            )
        return None
    raise NoState("the segment has no state" + " within its useable times" * bool(message.ephemeris))


def _segment_track(message: Message, skip: Callable[[int, ValueError], None]) -> Track:
    message.check()
    system, frame = _setting(message)
    dates, states = [], []
    for number, date, words in _useable(message, system, skip):
        try:
            states.append(tuple(map(parse_number, words[1:], STATE_KEYS)))
            dates.append(date)
        except ValueError as error:
            skip(number, error)
    return make_track(system, frame, dates, states, message.frame_date(frame, system))


def whole_track(file: str, segments: list[Message]) -> Track:
    """Every state of one object's segments. Only a fit needs them, so they are read when it asks."""
    tracks, faults = [], []

    def skip(line: int, reason: object) -> None:
        faults.append(Skipped(file, line, str(reason)))

    for message in segments:
        try:
            tracks.append(_segment_track(message, skip))
        except ValueError as error:
            skip(message.last_line, f"{error}; its segment is left out")
    if faults:
        warn(f"the fit leaves out {len(faults):,} entries; the first is {faults[0]}")
    return Track.joined(tracks)
