"""OMMs in JSON: a list of flat objects, one object, or one on each line. An object may hold a TLE instead."""

import json
import re
from collections.abc import Iterator
from typing import Any

from .message import Message, keyword
from .records import Unreadable
from .tle import embedded_set

START = re.compile(r"\s*(\{|\[\s*([\[{\]\"]|$))")
_SHARED = (
    "TIME_SYSTEM",
    "REF_FRAME",
    "CENTER_NAME",
    "MEAN_ELEMENT_THEORY",
    "EPHEMERIS_TYPE",
    "TIME_SCALE",
    "TIME_ZONE",
)
_NESTS = ("metadata", "data", "meanelements", "mean_elements", "tleparameters", "tle_parameters", "tle")
_BETWEEN = re.compile(r"[\s,]*")
# Numbers stay text, as Space-Track sends them. An object becomes a tuple of pairs, so that a repeated key shows.
_DECODER = json.JSONDecoder(parse_float=str, parse_int=str, parse_constant=str, object_pairs_hook=tuple, strict=False)


def _unwrapped(item: Any) -> list[Any]:
    """The objects in a server's envelope, or the object itself."""
    if isinstance(item, tuple) and not any(keyword(key) == "MEAN_MOTION" for key, _ in item):
        lists = [value for _, value in item if isinstance(value, list) and value and isinstance(value[0], tuple)]
        if len(lists) == 1 and not any(key.lower().startswith("error") for key, _ in item):
            shared = tuple(pair for pair in item if keyword(pair[0]) in _SHARED or pair[0].lower() == "metadata")
            return [shared + each if isinstance(each, tuple) else each for each in lists[0]]
    return [item]


def _flattened(item: tuple[Any, ...]) -> Iterator[tuple[str, Any]]:
    """With the keywords of the standard's own blocks, and the lines of a TLE that come as a list."""
    for key, value in item:
        if isinstance(value, tuple) and key.lower() in _NESTS:
            yield from _flattened(value)
        elif isinstance(value, list) and len(value) <= 3:
            yield from ((f"{key}{k}", each) for k, each in enumerate(value, 3 - len(value)))
        else:
            yield key, value


def _said(value: Any) -> str:
    return value if isinstance(value, str) else " ".join(map(_said, value)) if isinstance(value, tuple | list) else ""


def _message(item: Any, line: int) -> Message:
    message = Message("OMM", line)
    if not isinstance(item, tuple):
        message.fail(line, "expected an object with the keywords of an OMM")
        return message
    for key, value in _flattened(item):
        if isinstance(value, str):
            # An escape can name half a character, which no output could hold.
            message.put(
                keyword(key), (value if value.isascii() else value.encode(errors="replace").decode()).strip(), line
            )
    if "EPOCH" not in message.values and not embedded_set(message.values.values()):
        said = [_said(value) for key, value in item if key.lower() in ("error", "errors", "message", "detail", "msg")]
        if any(said):
            message.fail(line, f"it is a server's message, not an orbit: {'; '.join(filter(None, said))[:200]!r}")
    return message


def json_messages(text: str) -> Iterator[Message]:
    """One object at a time, so that each has its line, and those before a fault still count."""
    place, line, counted, in_list = 0, 1, 0, False
    while (place := _BETWEEN.match(text, place).end()) < len(text):  # type: ignore[union-attr]
        line, counted = line + text.count("\n", counted, place), place
        if text[place] == "[]"[in_list]:
            place, in_list = place + 1, not in_list
            continue
        try:
            item, place = _DECODER.raw_decode(text, place)
        except json.JSONDecodeError as error:
            raise Unreadable(
                error.lineno, f"malformed JSON at column {error.colno}: {error.msg}; the rest was not read"
            ) from None
        except RecursionError:
            raise Unreadable(line, "the JSON is nested too deeply; an OMM is one flat object") from None
        yield from (_message(each, line) for each in _unwrapped(item))
    if in_list:
        raise Unreadable(line, "the JSON list is never closed; is the file cut short?")
