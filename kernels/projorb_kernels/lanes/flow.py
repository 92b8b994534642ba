"""Loops and branches for traced code. Values cross their boundaries through `Numbers`."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager

from numba.core import cgutils

from .memory import Index, Numbers, integer
from .values import INT64, Mask, Num, narrowed, trace, tracing


@contextmanager
def loop(start: Index | int, stop: Index | int, step: int = 1) -> Iterator[Index]:
    """A run-time `for index in range(start, stop, step)`, with step > 0."""
    with cgutils.for_range_slice(trace().builder, integer(start), integer(stop), INT64(step)) as (index, _):
        yield Index(index)


@contextmanager
def repeat(most: int) -> Iterator[Callable[[Mask], None]]:
    """Run the body up to `most` times. It leaves by calling the yielded `while_any(mask)`."""
    builder = trace().builder
    after = builder.append_basic_block("after")

    def while_any(mask: Mask) -> None:
        again = builder.append_basic_block("again")
        builder.cbranch(builder.icmp_unsigned("!=", mask.bits(), INT64(0)), again, after)
        builder.position_at_end(again)

    with loop(0, most):
        yield while_any
    builder.branch(after)
    builder.position_at_end(after)


@contextmanager
def if_any(mask: Mask) -> Iterator[None]:
    """Skip the body if no lane needs it. It must leave the other lanes' results as they were."""
    builder = trace().builder
    with builder.if_then(builder.icmp_unsigned("!=", mask.bits(), INT64(0))):
        yield


@contextmanager
def if_positive(index: Index) -> Iterator[None]:
    builder = trace().builder
    with builder.if_then(builder.icmp_signed(">", index.value, INT64(0))):
        yield


def mapped(compute: Callable[[Index | int, Num], Num], items: Sequence[Num]) -> list[Num]:
    """compute(k, items[k]) for each k. With slopes it is a loop, since unrolled it would take long to compile."""
    if not trace().slopes:
        return [compute(k, item) for k, item in enumerate(items)]
    numbers = Numbers.on_stack(len(items))
    numbers.write(items)
    with loop(0, len(items)) as k:
        numbers[k] = compute(k, numbers[k])
    return numbers.read(len(items))


def without_slopes() -> AbstractContextManager[None]:
    return tracing(trace().builder, trace().width, 0)


@contextmanager
def over_slopes(*arrays: Numbers, first: int = 0) -> Iterator[list[Numbers]]:
    """For a linear map: the body sees plain numbers, and runs for the values (part 0) and then for each slope."""
    with loop(first, 1 + trace().slopes) as part, without_slopes():
        yield [Numbers(array.rows + part, array.stride) for array in arrays]


def choose(index: Index, cases: Sequence[int], compute: Callable[[int], list[Num]], count: int) -> list[Num]:
    """The `count` numbers of compute(index), traced once for each value that index can take."""
    builder, result = trace().builder, Numbers.on_stack(count)
    after, never = builder.append_basic_block("chosen"), builder.append_basic_block("never")
    switch = builder.switch(index.value, never)
    for case in cases:
        block = builder.append_basic_block("case")
        switch.add_case(INT64(case), block)
        builder.position_at_end(block)
        result.write(compute(case))
        builder.branch(after)
    builder.position_at_end(never)
    builder.unreachable()
    builder.position_at_end(after)
    return result.read(count)


def in_parts(width: int, compute: Callable[[Index], Mask]) -> Index:
    """Run compute(first lane) on `width` lanes at a time. Returns the bits of all the masks.

    Long straight code spills far less when each number fills one register.
    """
    builder = trace().builder
    bits = cgutils.alloca_once_value(builder, INT64(0))
    with loop(0, trace().width, width) as first, narrowed(width):
        builder.store((Index(builder.load(bits)) + (Index(compute(first).bits()) << first)).value, bits)
    return Index(builder.load(bits))
