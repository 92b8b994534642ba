"""A file's bytes, unpacked if it is compressed."""

import bz2
import gzip
import io
import lzma
import os
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

MOST_BYTES = 1 << 30

_STREAMS: dict[bytes, Any] = {b"\x1f\x8b": gzip.open, b"\xfd7zXZ\0": lzma.open}
_STREAMS |= {b"BZh%d%s" % (level, block): bz2.open for level in range(1, 10) for block in (b"1AY&SY", b"\x17rE8P")}
_DAMAGE = (
    EOFError,
    zlib.error,
    lzma.LZMAError,
    zipfile.BadZipFile,
    gzip.BadGzipFile,
    NotImplementedError,
    RuntimeError,
)
_DEEPEST = 3


def is_numpy_archive(start: bytes) -> bool:
    return start.startswith(b"PK\x03\x04") and b".npy" in start[:512]


def read_all(file: Any, path: Path) -> bytearray:
    """The limit is on what comes out, which a compressed file or a pipe does not tell beforehand."""
    data = bytearray()
    while len(data) <= MOST_BYTES and (data or os.stat(path).st_size <= MOST_BYTES):
        if not (piece := file.read(1 << 24)):
            return data
        data += piece
    raise ValueError(f"{path} is larger than the limit of {MOST_BYTES / 2**30:g} GiB; split it")


def _only_member(file: Any, path: Path) -> Any:
    archive = zipfile.ZipFile(
        file if isinstance(file, io.BufferedReader) and file.seekable() else io.BytesIO(read_all(file, path))
    )
    names = [
        name
        for name in archive.namelist()
        if not name.endswith(("/", ".DS_Store")) and not name.startswith("__MACOSX/")
    ]
    if {"[Content_Types].xml", "mimetype"} & {*names}:
        raise ValueError(f"{path} is a workbook; save the sheet as CSV")
    if len(names) != 1:
        raise ValueError(f"{path} is a zip archive of {len(names):,} files; unpack it, and read them one by one")
    return archive.open(names[0])


@contextmanager
def unpacked(path: Path) -> Iterator[Any]:
    """A binary file that can `peek`. It takes gzip, bzip2, xz and a zip of one file."""
    with ExitStack() as stack:
        file = plain = stack.enter_context(open(path, "rb"))
        try:
            for _ in range(_DEEPEST):
                start = file.peek(512)
                if opener := next((opener for magic, opener in _STREAMS.items() if start.startswith(magic)), None):
                    file = stack.enter_context(opener(file))
                elif start.startswith(b"PK\x03\x04") and not is_numpy_archive(start):
                    file = stack.enter_context(_only_member(file, path))
            yield file
        except (*_DAMAGE, OSError) as error:
            if file is plain and not isinstance(error, _DAMAGE):
                raise
            raise ValueError(f"{path} cannot be unpacked: {error}") from None
