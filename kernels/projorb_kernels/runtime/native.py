"""The two things the stepping loop needs that Numba has no words for."""

from functools import partial
from typing import Any

from llvmlite import ir
from numba import njit, types
from numba.extending import intrinsic

from ..lanes.values import INT64

# The loop allocates nothing, so it can do without reference counts.
scalar_jit: Any = partial(njit, error_model="numpy", nogil=True, _nrt=False)
# Inlined, since a call would copy every array's descriptor.
helper: Any = scalar_jit(no_cpython_wrapper=True, no_cfunc_wrapper=True, forceinline=True)


def _call(_context: Any, address: Any, arguments: Any) -> Any:
    """Call the routine at `address` with a tuple of six integers."""

    def generate(_target: Any, builder: Any, _signature: Any, values: Any) -> Any:
        function = builder.inttoptr(values[0], ir.FunctionType(INT64, [INT64] * 6).as_pointer())
        return builder.call(function, [builder.extract_value(values[1], k) for k in range(6)])

    return types.int64(types.int64, types.UniTuple(types.int64, 6)), generate


def _fetch_add(_context: Any, counter: Any, amount: Any) -> Any:
    """Add to counter[0] atomically, and return what it was."""

    def generate(target: Any, builder: Any, _signature: Any, values: Any) -> Any:
        data = target.make_array(counter)(target, builder, values[0]).data
        return builder.atomic_rmw("add", data, values[1], "monotonic")

    return types.int64(counter, types.int64), generate


call: Any = intrinsic(_call)
fetch_add: Any = intrinsic(_fetch_add)
