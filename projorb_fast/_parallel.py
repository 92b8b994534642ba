"""Running the parts of a job side by side, with the results in order."""

import threading
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor
from contextvars import copy_context
from typing import Any, TypeVar

T = TypeVar("T")
Checkpoint = Callable[[float], None]
"""A part calls this every so often with its share done. It raises if the part should stop."""


def _in_order(submit: Callable[[Any], "Future[T]"], parts: Iterable[Any], most_in_flight: int) -> Iterator[T]:
    pending: deque[Future[T]] = deque()
    try:
        for part in parts:
            pending.append(submit(part))
            if len(pending) >= most_in_flight:
                yield pending[0].result()
                pending.popleft()
        while pending:
            yield pending[0].result()
            pending.popleft()
    finally:
        for future in pending:
            future.cancel()


def on_threads(work: Callable[[Any, Checkpoint], T], parts: Iterable[Any], threads: int) -> Generator[T, None, None]:
    """work(part, checkpoint) for each part. Closing the iterator, as Ctrl-C does, stops the threads."""
    stopped = threading.Event()

    def checkpoint(_: float) -> None:
        if stopped.is_set():
            raise CancelledError

    with ThreadPoolExecutor(threads) as pool:
        try:
            yield from _in_order(
                lambda part: pool.submit(copy_context().run, work, part, checkpoint), parts, threads + 1
            )
        finally:
            stopped.set()
