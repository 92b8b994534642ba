"""Numba's disk cache, keyed so that it can never serve stale or foreign code."""

import hashlib
import warnings
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import numba
from numba.core.registry import cpu_target


@cache
def cpu() -> tuple[str, str, str]:
    """The target triple, name and features that Numba compiles for."""
    return cpu_target.target_context.codegen().magic_tuple()


@cache
def native_width() -> int:
    """Doubles in one vector register: 8 with AVX-512, 4 with AVX, 2 with NEON or SSE."""
    features = cpu()[2].split(",")
    return 8 if "+avx512f" in features else 4 if "+avx" in features else 2


@cache
def source_digest() -> bytes:
    return hashlib.sha256(b"".join(map(Path.read_bytes, sorted(Path(__file__).parents[1].rglob("*.py"))))).digest()


@cache
def _warn_of_no_cache() -> None:
    warnings.warn(
        "no writable folder for compiled code, so every process compiles anew, which takes several seconds; "
        "set NUMBA_CACHE_DIR to a writable folder",
        RuntimeWarning,
        stacklevel=2,
    )


def cached(decorator: Callable[..., Any], function: Any, variant: str = "") -> Any:
    """Apply a Numba decorator with its disk cache on.

    Numba names cache files after the function and checks only the function's own file. With the
    digest of every kernel file in the name, any edit invalidates the cache, and no two builds
    share an index that they could race to write.
    """
    if numba.config.DISABLE_JIT:
        raise ImportError("NUMBA_DISABLE_JIT is set, but the kernels exist only as compiled code; unset it")
    digest = hashlib.sha256(source_digest() + repr((numba.__version__, cpu(), variant)).encode()).hexdigest()[:24]
    function.__qualname__ = f"{function.__name__}_{digest}"
    try:
        return decorator(cache=True)(function)
    except RuntimeError as error:
        if "no locator available" not in str(error):
            raise
    _warn_of_no_cache()
    return decorator(cache=False)(function)
