"""Files that appear whole or not at all."""

import os
import secrets
import shutil
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO


def _beside(target: Path, suffix: str) -> Path:
    return target.with_name(f".{target.name[:100]}.{secrets.token_hex(4)}.{suffix}")


@contextmanager
def _blaming(path: Path) -> Iterator[None]:
    """So that an error names the output, and not its temporary stand-in."""
    try:
        yield
    except OSError as error:
        raise OSError(error.errno, error.strerror or str(error), str(path)) from None


@contextmanager
def _syncing(file: BinaryIO) -> Iterator[None]:
    """Send what is written on to the disk meanwhile, so that little is left to wait for at the end."""
    done = threading.Event()

    def keep_up() -> None:
        while not done.wait(0.1):
            os.fsync(file.fileno())

    with ThreadPoolExecutor(1) as pool:
        syncing = pool.submit(keep_up)
        try:
            yield
        finally:
            done.set()
    syncing.result()  # the system reports a failed write only once


@contextmanager
def atomic_file(path: Path) -> Iterator[BinaryIO]:
    """A temporary file that takes the place of `path` only if the block ends well."""
    target = Path(os.path.realpath(path))
    if target.exists() and not target.is_file():
        raise ValueError(f"cannot write {path}: it is not a regular file")
    temporary = _beside(target, "part")
    try:
        with _blaming(path):
            with open(temporary, "xb") as file:
                with _syncing(file):
                    yield file
                file.flush()
                os.fsync(file.fileno())
            if target.exists():
                shutil.copymode(target, temporary)
            os.replace(temporary, target)
    finally:
        if temporary.parent.is_dir():
            temporary.unlink(missing_ok=True)


@contextmanager
def atomic_folder(path: Path, is_ours: Callable[[Path], bool]) -> Iterator[Path]:
    """The same for a folder. An earlier one is replaced only if all that it holds is ours."""
    target = Path(os.path.realpath(path))
    temporary, earlier = _beside(target, "part"), _beside(target, "earlier")

    def check() -> None:
        if target.exists() and not (
            target.is_dir() and all(item.is_file() and is_ours(item) for item in target.iterdir())
        ):
            raise ValueError(
                f"cannot make {path} a folder of one file per object: it is a file, or holds files of your own"
            )

    check()
    try:
        with _blaming(path):
            temporary.mkdir()
            yield temporary
            check()
            if target.exists():
                target.rename(earlier)
            temporary.rename(target)
    finally:
        if earlier.exists() and not target.exists():
            earlier.rename(target)
        for folder in (temporary, earlier):
            shutil.rmtree(folder, ignore_errors=True)
