"""CCSDS messages in XML. A document type is refused, so no entity can be defined or fetched."""

import re
from collections.abc import Iterator
from xml.parsers import expat

from .message import STATE_KEYS, Message
from .records import Unreadable

_DEEPEST, _PIECE = 32, 1 << 20
ROOT = re.compile(r"<(\w+:)?(ndm|o[mpec]m|[acrt][dep]m|segment)\b", re.IGNORECASE)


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
        self.unit, self.segments, self.continues = "", 0, False

    def refuse_doctype(self, *_: object) -> None:
        raise Unreadable(
            self.parser.CurrentLineNumber, "a DOCTYPE is not allowed in an orbit message; is it a web page?"
        )

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        name, line = tag.rpartition(":")[2].upper(), self.parser.CurrentLineNumber
        if len(self.open) >= _DEEPEST:
            raise Unreadable(line, f"the XML is nested more than {_DEEPEST} deep")
        if name == "SEGMENT" and self.open[-1:] == ["BODY"] and len(self.open) > 1:
            self.message, self.segments = Message(self.open[-2], line), self.segments + 1
            self.message.continues, self.continues = self.continues, True
        elif name == "BODY":
            self.continues = False
        elif name == "COVARIANCEMATRIX" and self.message and self.message.kind == "OEM":
            self.message.covariances.append(Message("covariance", line))
        self.open.append(name)
        self.text, self.unit = [], attributes.get("units", "")

    def end(self, _: str) -> None:
        name, value, self.text = self.open.pop(), "".join(self.text).strip(), []
        if not self.message:
            return
        line, in_oem, parent = self.parser.CurrentLineNumber, self.message.kind == "OEM", self.open[-1:]
        if name == "SEGMENT":
            self.finished.append(self.message)
            self.message = None
        elif in_oem and name == "STATEVECTOR":
            self.message.ephemeris.append((line, " ".join(self.state.pop(key, "?") for key in ("EPOCH", *STATE_KEYS))))
        elif in_oem and parent == ["STATEVECTOR"]:
            # A wrong unit stays with its number, which then cannot be read.
            wrong = self.unit.lower() not in ("", STATE_KEYS.get(name))
            self.state[name] = "".join((value.replace(" ", "T") + f"[{self.unit}]" * wrong).split()) or "?"
        elif value:
            covariances = self.message.covariances if parent == ["COVARIANCEMATRIX"] else []
            (covariances[-1] if covariances else self.message).put(
                name, f"{value} [{self.unit}]" if self.unit else value, line
            )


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
