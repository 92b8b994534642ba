"""CCSDS messages as lines of KEYWORD = value."""

import re
from collections.abc import Iterator

from .ccsds import STATE_KEYS, Message, state_words

VERSION = re.compile(r"^[ \t]*CCSDS_(\w{1,20})_VERS[ \t]*=", re.IGNORECASE | re.MULTILINE)
_KEY = re.compile(r"[A-Z][A-Z0-9_]*")
_DATED = re.compile(r"[ \t]*\d{4}-")
_END_OF_DATED = re.compile(r"\n(?![ \t]*\d{4}-)|\Z")


def _pieces(text: str) -> Iterator[tuple[int, str]]:
    """Lines with their numbers. Those that start with a date come together, as there may be millions."""
    place, number = 0, 1
    while place < len(text):
        end = _END_OF_DATED.search(text, place).start() if _DATED.match(text, place) else text.find("\n", place)  # type: ignore[union-attr]
        piece = text[place : len(text) if end < 0 else end]
        yield number, piece
        place, number = place + len(piece) + 1, number + piece.count("\n") + 1


def _add_states(message: Message, lines: str, number: int) -> None:
    if not message.ephemeris:
        try:
            for key, word in zip(
                ("EPOCH", *STATE_KEYS), state_words(lines[:1000].partition("\n")[0].strip()), strict=True
            ):
                message.put(key, word, number)
        except ValueError as error:
            message.fail(number, str(error))
    message.ephemeris.append((number, lines))


def kvn_messages(text: str) -> Iterator[Message]:
    """What comes before the first version line is taken for a title."""
    message, in_data, in_covariance = None, False, False
    for number, raw in _pieces(text):
        line = (raw[:1000] if _DATED.match(raw) else raw).strip()
        key, equals, value = line.partition("=")
        key = key.rstrip().upper()
        if not line or key.startswith(("COMMENT", "#")):
            continue
        version = VERSION.match(line)
        if version or (key == "META_START" and message and in_data):
            if message:
                yield message
            message, in_data, in_covariance = Message(version[1].upper() if version else "OEM", number), False, False
        elif not message or key == "META_START":
            continue
        elif key == "META_STOP":
            in_data = message.kind == "OEM"
        elif in_data and key in ("COVARIANCE_START", "COVARIANCE_STOP"):
            in_covariance = key == "COVARIANCE_START"
        elif in_data:
            if not in_covariance:
                _add_states(message, raw, number)
        elif equals and _KEY.fullmatch(key):
            message.put(key, value.strip(), number)
        else:
            message.fail(number, f"expected KEYWORD = value, not {line[:40]!r}")
    if message:
        yield message
