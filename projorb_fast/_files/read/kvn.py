"""CCSDS messages as lines of KEYWORD = value."""

import re
from collections.abc import Iterator

from .message import COVARIANCE_KEYS, Message
from .records import CUT

VERSION = re.compile(r"^[ \t]*CCSDS_(\w{1,20})_VERS[ \t]*=", re.IGNORECASE | re.MULTILINE)
_KEY = re.compile(r"[A-Z][A-Z0-9_]*")
_UNUSED = ("USER_DEFINED", "MEAN_MOTION_D", "ELEMENT_SET_NO", "REV_AT_EPOCH", "GM")
_DATED = re.compile(r"^[ \t]*\d{4}-", re.MULTILINE)
_END_OF_DATED = re.compile(r"\n(?![ \t]*\d{4}-)|\Z")


def _pieces(text: str) -> Iterator[tuple[int, str]]:
    """Lines with their numbers. Those that start with a date come together, as there may be millions."""
    place, number = 0, 1
    while dated := _DATED.search(text, place):
        *lines, _ = text[place : dated.start()].split("\n")
        yield from enumerate(lines, number)
        end = _END_OF_DATED.search(text, dated.start()).start()  # type: ignore[union-attr]
        yield number + len(lines), text[dated.start() : end]
        place, number = end + 1, number + text.count("\n", place, end) + 1
    if place < len(text):
        yield from enumerate(text[place:].split("\n"), number)


def _add_covariance_line(message: Message, line: str, number: int) -> None:
    """Each matrix starts with its EPOCH, and then has its numbers with no keys."""
    key, equals, value = line.partition("=")
    if key.rstrip().upper() == "EPOCH" or not message.covariances:
        message.covariances.append(Message("covariance", number))
    covariance = message.covariances[-1]
    if equals:
        return covariance.put(key.rstrip().upper(), value.strip(), number)
    words, free = line.split(), [key for key in COVARIANCE_KEYS if key not in covariance.values]
    if len(words) > len(free):
        covariance.fail(number, "it has more than 21 numbers")
    for key, word in zip(free, words, strict=False):
        covariance.put(key, word, number)


def kvn_messages(text: str) -> Iterator[Message]:
    """What comes before the first version line is taken for a title."""
    message, in_data, in_covariance, last_is_data = None, False, False, False
    for number, raw in _pieces(text):
        line = (raw[:1000] if raw[:1].isdigit() else raw).strip()
        key, equals, value = line.partition("=")
        key = key.rstrip().upper()
        if not (last_is_data := bool(line) and not key.startswith(("COMMENT", "#"))):
            continue
        version = key.startswith("CCSDS_") and VERSION.match(line)
        if version or (key == "META_START" and message and in_data):
            if message:
                yield message
            message, in_data, in_covariance = Message(version[1].upper() if version else "OEM", number), False, False
            message.continues = not version
        elif not message or key == "META_START":
            continue
        elif key == "META_STOP":
            in_data = message.kind == "OEM"
        elif in_data and key in ("COVARIANCE_START", "COVARIANCE_STOP"):
            in_covariance = key == "COVARIANCE_START"
        elif in_covariance:
            _add_covariance_line(message, line, number)
        elif in_data:
            message.ephemeris.append((number, raw))
        elif equals and _KEY.fullmatch(key):
            message.put(key, value.strip(), number)
        else:
            message.fail(number, f"expected KEYWORD = value, not {line[:40]!r}")
    if message:
        if last_is_data and not key.startswith(_UNUSED) and re.search(r"[\s=][-+.\d][-+.\deE]*\Z", text[-50:]):
            message.doubts.append((text.count("\n") + 1, CUT))
        yield message
