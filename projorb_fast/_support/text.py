"""The one place where a file's bytes become text."""

import codecs
import io
import re
from collections.abc import Iterator
from pathlib import Path

from .packed import read_all, unpacked
from .warning import warn

_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
_BINARY = {
    b"PK\x03\x04": "a NumPy archive, which is read only from a file of its own",
    b"\xd0\xcf\x11\xe0": "a workbook; save the sheet as CSV",
    b"\x1f\x9d": "compressed with Unix compress; unpack it first",
    b"\x28\xb5\x2f\xfd": "compressed with Zstandard; unpack it first",
    b"7z\xbc\xaf": "a 7-Zip archive; unpack it first",
    b"Rar!\x1a": "a RAR archive; unpack it first",
    b"DAF/": "a SPICE kernel, which is not supported; export an OEM",
    b"\x89HDF": "HDF5, which is not supported",
    b"%PDF-": "a PDF",
    b"PAR1": "Parquet, which is written but not read; write .npz to continue a run",
}
_DECLARED = re.compile(rb"\s*<\?xml[^>]{0,100}encoding=[\"'](?!utf|us-ascii|ascii)([-\w]{1,20})[\"']", re.IGNORECASE)
_ESCAPED_AS_1252 = {0xDC00 + k: bytes([k]).decode("cp1252", "replace") for k in range(128, 256)}
_CODE_FENCE = re.compile(r"^```\w*$", re.MULTILINE)  # from pasting
_ODD_SPACES = re.compile("[\u00a0\u2000-\u200a\u202f\u205f\u3000]")
_INVISIBLE = re.compile("[\u200b\u200e\u200f\u2060\ufeff\x1a]")


def _encoding(start: bytes) -> str | None:
    """What the file says of itself."""
    for mark, name in _MARKS:
        if start.startswith(mark):
            return name
    # Mostly ASCII text in UTF-16 has a zero in every other byte.
    for name, high, low in (("utf-16-le", start[1::2], start[::2]), ("utf-16-be", start[::2], start[1::2])):
        if high.count(0) > len(high) / 2 and low.count(0) < len(low) / 8:
            return name
    declared = _DECLARED.match(start)
    return declared[1].decode() if declared else None


def _plain(text: str) -> str:
    if text.isascii():
        return text.replace("\x1a", "")
    return _INVISIBLE.sub("", _ODD_SPACES.sub(" ", text)).replace("\u2212", "-")


def _decoded(path: Path, data: bytearray, stated: str | None) -> str:
    try:
        return data.decode(stated or "utf-8")
    except LookupError:
        raise ValueError(f"{path}: {stated!r} is not a known encoding") from None
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        if stated:
            raise ValueError(f"{path}, line {line}: the text is not valid {stated}") from None
    except UnicodeError:
        raise ValueError(f"{path}: the text is not valid {stated}") from None
    warn(f"{path}, line {line}: not UTF-8, so read as Windows-1252; if names look wrong, pass the encoding")
    # Only the bytes that are no UTF-8, so that one stray byte spoils nothing else.
    return data.decode("utf-8", "surrogateescape").translate(_ESCAPED_AS_1252)


def read_text(path: Path, encoding: str | None = None) -> str:
    """The file with plain spaces, plain minus signs and \\n line ends."""
    with unpacked(path) as file:
        data = read_all(file, path)
    stated = encoding or _encoding(bytes(data[:512]))
    kind = next((kind for start, kind in _BINARY.items() if data.startswith(start)), None)
    kind = "a tar archive; unpack it first" if data[257:262] == b"ustar" else kind
    if kind or (not stated and data[:4096].count(0) > 16):
        raise ValueError(f"{path} is {kind or 'not text'}")
    text = _decoded(path, data, stated)
    del data
    text = _plain(text).replace("\r\n", "\n").replace("\r", "\n")
    return _CODE_FENCE.sub("", text) if "```" in text else text


def read_lines(path: Path) -> Iterator[str]:
    """A line at a time, for a file of any size whose words beyond ASCII do not matter."""
    with unpacked(path) as file, io.TextIOWrapper(file, _encoding(file.peek(512)[:512]) or "utf-8", "replace") as lines:
        yield from map(_plain, iter(lambda: lines.readline(1 << 16), ""))
