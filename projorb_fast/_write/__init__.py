"""Writing results to files, a chunk at a time."""

from collections.abc import Callable
from pathlib import Path
from typing import BinaryIO

from .atomic import atomic_file
from .csv import write_csv
from .npz import write_npz
from .stream import Stream

_WRITERS: dict[str, Callable[[BinaryIO, Stream], None]] = {".npz": write_npz, ".csv": write_csv}


SUFFIXES = tuple(_WRITERS)


def write(path: Path, stream: Stream) -> None:
    """Run the stream into a file, whose format follows from its name."""
    with atomic_file(path) as file:
        _WRITERS[path.suffix.lower()](file, stream)
