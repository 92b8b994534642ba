"""CCSDS messages as lines of KEYWORD = value."""

import io
import re
from collections.abc import Iterator

from .ccsds import STATE_KEYS, Message

VERSION = re.compile(r"^[ \t]*CCSDS_(\w{1,20})_VERS[ \t]*=", re.IGNORECASE | re.MULTILINE)
_KEY = re.compile(r"[A-Z][A-Z0-9_]*")


def _first_state(message: Message, line: str, number: int) -> None:
    words = line.split()
    if len(words) not in (7, 10):
        message.fail(number, f"expected a date and six or nine numbers, not {line[:40]!r}")
    for key, word in zip(("EPOCH", *STATE_KEYS), words, strict=False):
        message.put(key, word, number)


def kvn_messages(text: str) -> Iterator[Message]:
    """What comes before the first version line is taken for a title."""
    message, in_data = None, False
    for number, raw in enumerate(io.StringIO(text), start=1):
        if in_data and raw[0].isdigit() and message and "EPOCH" in message.values:
            continue
        line = raw.strip()
        key, equals, value = line.partition("=")
        key = key.rstrip().upper()
        if not line or key.startswith(("COMMENT", "#")):
            continue
        version = VERSION.match(line)
        if version or (key == "META_START" and message and in_data):
            if message:
                yield message
            message, in_data = Message(version[1].upper() if version else "OEM", number), False
        elif not message or key == "META_START":
            continue
        elif key == "META_STOP":
            in_data = message.kind == "OEM"
        elif in_data:
            if "EPOCH" not in message.values:
                _first_state(message, line, number)
        elif equals and _KEY.fullmatch(key):
            message.put(key, value.strip(), number)
        else:
            message.fail(number, f"expected KEYWORD = value, not {line[:40]!r}")
    if message:
        yield message
