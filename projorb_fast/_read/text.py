"""The one place where a file's bytes become text."""

import codecs
import io
import re
from collections.abc import Iterator
from pathlib import Path

_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
_ODD_SPACES = re.compile("[\u00a0\u2000-\u200a\u202f\u205f\u3000]")
_INVISIBLE = re.compile("[\u200b-\u200f\u2060\ufeff\x1a]")


def _encoding(start: bytes) -> str:
    return next((name for mark, name in _MARKS if start.startswith(mark)), "utf-8")


def _plain(text: str) -> str:
    return _INVISIBLE.sub("", _ODD_SPACES.sub(" ", text)).replace("\u2212", "-")


def read_text(path: Path) -> str:
    """The file with plain spaces, plain minus signs and \\n line ends."""
    data = path.read_bytes()
    return _plain(data.decode(_encoding(data), errors="replace")).replace("\r\n", "\n").replace("\r", "\n")


def read_lines(path: Path) -> Iterator[str]:
    """The same, a line at a time."""
    with open(path, "rb") as file, io.TextIOWrapper(file, _encoding(file.peek(4)), errors="replace") as lines:
        yield from map(_plain, lines)
