"""CCSDS messages in XML. A document type is refused, so no entity can be defined or fetched."""

from collections.abc import Iterator
from xml.parsers import expat

from .ccsds import STATE_KEYS, Message
from .records import Unreadable

_DEEPEST, _PIECE = 32, 1 << 20


class _Handlers:
    def __init__(self) -> None:
        self.parser = parser = expat.ParserCreate("utf-8")
        parser.buffer_text = True
        parser.StartElementHandler, parser.EndElementHandler = self.start, self.end
        parser.StartDoctypeDeclHandler = self.refuse_doctype
        parser.CharacterDataHandler = lambda text: self.text.append(text)
        self.text: list[str] = []
        self.state: dict[str, str] = {}  # of the OEM's state vector that is open
        self.open: list[str] = []
        self.finished: list[Message] = []
        self.message: Message | None = None
        self.unit, self.segments, self.has_state = "", 0, False

    def refuse_doctype(self, *_: object) -> None:
        raise Unreadable(
            self.parser.CurrentLineNumber, "a DOCTYPE is not allowed in an orbit message; is it a web page?"
        )

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        name, line = tag.rpartition(":")[2].upper(), self.parser.CurrentLineNumber
        if len(self.open) >= _DEEPEST:
            raise Unreadable(line, f"the XML is nested more than {_DEEPEST} deep")
        if name == "SEGMENT" and self.open[-1:] == ["BODY"] and len(self.open) > 1:
            self.message, self.has_state, self.segments = Message(self.open[-2], line), False, self.segments + 1
        self.open.append(name)
        self.text, self.unit = [], attributes.get("units", "")

    def end(self, _: str) -> None:
        name, value, self.text = self.open.pop(), "".join(self.text).strip(), []
        if not self.message:
            return
        if self.open[-1:] == ["STATEVECTOR"]:
            # A wrong unit stays with its number, which then cannot be read.
            self.state[name] = "".join(value.split()) + (
                "" if self.unit.lower() in ("", STATE_KEYS.get(name)) else f"[{self.unit}]"
            )
        if name == "SEGMENT":
            self.finished.append(self.message)
            self.message = None
        elif name == "STATEVECTOR":
            self.has_state, words = True, [self.state.pop(key, "?") for key in ("EPOCH", *STATE_KEYS)]
            self.message.ephemeris.append((self.parser.CurrentLineNumber, " ".join(words)))
        elif value and not (self.has_state and self.message.kind == "OEM"):
            self.message.put(name, f"{value} [{self.unit}]" if self.unit else value, self.parser.CurrentLineNumber)


def xml_messages(text: str) -> Iterator[Message]:
    """White space before the declaration, which XML forbids, is moved behind it so that lines keep their numbers."""
    handlers, body = _Handlers(), text.lstrip()
    if body.startswith("<?xml"):
        text = body.replace("?>", "?>" + text[: len(text) - len(body)], 1)
    try:
        for first in range(0, len(text), _PIECE):
            handlers.parser.Parse(text[first : first + _PIECE], first + _PIECE >= len(text))
            yield from handlers.finished
            handlers.finished = []
    except (expat.ExpatError, Unreadable) as error:
        yield from handlers.finished
        if isinstance(error, Unreadable):
            raise
        raise Unreadable(
            error.lineno, f"malformed XML: {expat.ErrorString(error.code)}; the rest was not read"
        ) from None
    if not handlers.segments:
        raise Unreadable(1, "the XML holds no CCSDS message")
