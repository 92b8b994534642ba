"""Writing results to files, a chunk at a time."""

from contextlib import closing
from pathlib import Path

from ..._model.stream import Stream
from ..._support.atomic import atomic_file, atomic_folder
from ..._support.room import require_disk
from .csv import write_csv
from .npz import write_npz
from .oem import check_oem, is_our_oem, write_oem, write_oem_folder
from .parquet import write_parquet

# Each writer, with the bytes that it takes for a state and for each three further numbers.
_WRITERS = {
    ".npz": (write_npz, 48, 48),
    ".csv": (write_csv, 175, 55),
    ".oem": (write_oem, 120, 0),
    ".parquet": (write_parquet, 50, 24),
}
SUFFIXES = tuple(_WRITERS)


def check_output(path: Path, suffixes: tuple[str, ...] = SUFFIXES) -> None:
    if path.suffix.lower() not in suffixes:
        raise ValueError(f"cannot write {path}: the output's name must end in one of {', '.join(suffixes)}")
    if not path.absolute().parent.is_dir():
        raise FileNotFoundError(2, "No such file or directory", str(path))


def expected_bytes(suffix: str, stream: Stream) -> int:
    _, state_bytes, more_bytes = _WRITERS[suffix]
    return stream.time_count * (8 + len(stream) * (state_bytes + more_bytes * (len(stream.columns) - 6) // 3))


def write(path: Path, stream: Stream) -> None:
    """Run the stream into a file, whose format follows from its name."""
    check_output(path)
    writer = _WRITERS[path.suffix.lower()][0]
    require_disk(expected_bytes(path.suffix.lower(), stream), path)
    if writer is write_oem:
        if stream.elements:
            raise ValueError("an OEM has no place for elements; write .npz, .csv or .parquet")
        check_oem(stream)
    if writer is write_oem and len(stream) != 1:
        with atomic_folder(path, is_our_oem) as folder, closing(stream):
            write_oem_folder(folder, stream)
    else:
        with atomic_file(path) as file, closing(stream):
            writer(file, stream)
