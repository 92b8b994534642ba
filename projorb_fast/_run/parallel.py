"""Running the parts of a job side by side, with the results in order."""

import pickle
import threading
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import CancelledError, Executor, Future, ThreadPoolExecutor
from contextlib import closing
from contextvars import copy_context
from dataclasses import replace
from itertools import islice
from typing import Any, TypeVar
from uuid import uuid4

import cloudpickle

from .._support.warning import held_warnings, warn

T = TypeVar("T")
Checkpoint = Callable[[float], None]
"""A part calls this every so often with its share done. It raises if the part should stop."""


def _in_order(
    submit: Callable[[Any], "Future[T]"], parts: Iterable[Any], most_in_flight: int
) -> Generator[T, None, None]:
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


def check_executor(executor: Any) -> Executor | None:
    if hasattr(executor, "get_executor"):
        raise TypeError("executor is a Dask client; pass client.get_executor()")
    if executor is not None and not hasattr(executor, "submit"):
        raise TypeError(f"executor must be a concurrent.futures.Executor, not {executor!r}")
    return executor


def _most_in_flight(executor: Any) -> int:
    """Two parts for each worker. Executors have no public way to say how many they have."""
    if client := getattr(executor, "_client", None):
        return 2 * max(2, sum(client.nthreads().values()))
    return 2 * getattr(executor, "_max_workers", 8)


def _on_worker(payload: bytes, _token: str) -> tuple[Any, list[str]]:
    work, part = pickle.loads(payload)
    with held_warnings() as warnings:
        return work(part), warnings


def on_executor(work: Callable[[Any], T], parts: Iterable[Any], executor: Executor) -> Generator[T, None, None]:
    """work(part) for each part. Closing the iterator cancels the parts that have not started."""

    def submit(part: Any) -> "Future[tuple[T, list[str]]]":
        # Plain pickle cannot send a Custom force that was written in a notebook or inside a function.
        # Without the token Dask would merge equal parts of two jobs, and cancel both with either.
        return executor.submit(_on_worker, cloudpickle.dumps((work, part)), uuid4().hex)

    with closing(_in_order(submit, parts, _most_in_flight(executor))) as results:
        for result, warnings in results:
            for message in warnings:
                warn(message)
            yield result


def in_parts(
    work: Callable[..., Any], parts: Iterator[Any], threads: int, executor: Executor | None
) -> Generator[Any, None, None]:
    """work(part, checkpoint) for each part, in order. A part is a named tuple with a `job`."""
    if executor:
        yield from on_executor(work, parts, executor)
        return
    # The first on this thread, where Ctrl-C can interrupt the compiler.
    yield from map(work, islice(parts, 1))
    yield from on_threads(work, (part._replace(job=replace(part.job, threads=1)) for part in parts), threads)
