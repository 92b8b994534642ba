"""Between lanes and the consecutive records of an array, where the last vector may be partly used."""

from collections.abc import Sequence

from llvmlite import ir
from numba.core import cgutils

from .memory import Index, Memory, plain_rows
from .values import INT32, INT64, Lanes, trace, vector, vector_type

_Piece = tuple[ir.Value, list[int]]
"""A register, and the place in the records of each of its doubles."""


def _shuffle(a: ir.Value, b: ir.Value, picks: Sequence[int]) -> ir.Value:
    return trace().builder.shuffle_vector(a, b, ir.Constant(ir.VectorType(INT32, len(picks)), list(picks)))


def _merged(one: _Piece, other: _Piece, wanted: Sequence[int]) -> _Piece:
    """The wanted places that the two hold, each in its position."""
    held = one[1] + other[1]
    picks = [held.index(place) if place in held else 0 for place in wanted]
    return _shuffle(one[0], other[0], picks), [held[pick] for pick in picks]


def _transposed(fields: Sequence[ir.Value], lanes: range) -> list[ir.Value]:
    """By shuffles of two registers at a time: left to itself, LLVM moves single doubles."""
    size, width, pieces = len(fields), len(lanes), []
    registers = [(_shuffle(x, x, lanes), [lane * size + k for lane in range(width)]) for k, x in enumerate(fields)]
    for first in range(0, size, 2):
        pair = registers[first : first + 2]
        places = sorted(place for _, held in pair for place in held)
        pieces += [_merged(pair[0], pair[-1], places[k : k + width]) for k in range(0, len(places), width)]
    result = []
    for first in range(0, size * width, width):
        wanted = range(first, first + width)
        piece, *others = (piece for piece in pieces if set(piece[1]).intersection(wanted))
        for other in others or [piece]:
            piece = _merged(piece, other, wanted)
        result.append(piece[0])
    return result


def store_records(out: Memory, count: Index, fields: Sequence[Lanes | float], register: int) -> None:
    """Each lane before `count` writes its fields side by side. A register holds `register` doubles."""
    builder, width, values = trace().builder, trace().width, [vector(x) for x in fields]
    partly, spare = builder.icmp_signed("<", count.value, INT64(width)), plain_rows(len(fields), None).memory
    target, register = Memory(builder.select(partly, spare.pointer, out.pointer)), min(register, width)
    parts = (
        part for first in range(0, width, register) for part in _transposed(values, range(first, first + register))
    )
    for place, part in enumerate(parts):
        builder.store(part, builder.bitcast((target + place * register).pointer, part.type.as_pointer()), align=8)
    with builder.if_then(partly):
        cgutils.raw_memcpy(builder, out.pointer, spare.pointer, count.value, 8 * len(fields))


def load_first(source: Memory, count: Index) -> Lanes:
    """Up to a vector of doubles. The lanes from `count` on repeat the first, and read nothing."""
    builder, kind = trace().builder, vector_type()
    mask = count.number() > Lanes(ir.Constant(kind, list(map(float, range(kind.count)))))
    arguments = [builder.bitcast(source.pointer, kind.as_pointer()), INT32(8), mask.value, source[0].value]
    signature = ir.FunctionType(kind, [x.type for x in arguments])
    function = cgutils.get_or_insert_function(builder.module, signature, f"llvm.masked.load.v{kind.count}f64.p0")
    return Lanes(builder.call(function, arguments))


def prefetch(out: Memory, doubles: int) -> None:
    """Fetch what is about to be written. Past the end of an array this does no harm."""
    builder = trace().builder
    signature = ir.FunctionType(ir.VoidType(), [out.pointer.type, INT32, INT32, INT32])
    function = cgutils.get_or_insert_function(builder.module, signature, "llvm.prefetch.p0")
    for line in range(0, doubles, 8):
        builder.call(function, [(out + line).pointer, INT32(1), INT32(3), INT32(1)])
