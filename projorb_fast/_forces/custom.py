"""A force written by the user."""

import inspect
import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numba
import numpy as np

from projorb_kernels.forces import custom

from .._support.checks import floats
from .base import Force, Scene, Term, per_orbit

# By `_identity`. Never emptied: a run on another thread may be calling any of them.
_compiled: dict[Any, tuple[Any, Any]] = {}


def _identity(value: Any) -> Any:
    """Equal for two values only if Numba, which freezes what a function refers to, makes the same code of them."""
    if isinstance(value, np.ndarray):
        return value.dtype, value.shape, value.tobytes()
    if isinstance(value, tuple):
        return tuple(map(_identity, value))
    if inspect.isfunction(value):
        outside = [value.__globals__.get(name) for name in _names(value.__code__)]
        outside += [cell.cell_contents for cell in value.__closure__ or ()] + list(value.__defaults__ or ())
        modules = [item for item in outside if inspect.ismodule(item)]
        outside += [vars(module).get(name) for module in modules for name in _names(value.__code__)]
        return value.__code__, tuple(item if inspect.isfunction(item) else _identity(item) for item in outside)
    return (type(value), value) if value.__hash__ else id(value)


def _names(code: Any) -> Iterator[str]:
    yield from code.co_names
    for inner in filter(inspect.iscode, code.co_consts):
        yield from _names(inner)


def _reason(error: Exception) -> str:
    """Numba's first line of substance, and the user's line that it points to."""
    text = re.sub(r"\x1b\[[\d;]*m", "", str(error))
    lines = [line.strip() for line in text.splitlines() if line.strip() and not line.startswith("Failed in")]
    place = re.search(r'File "([^"]+)", line (\d+)', text)
    return (lines[0] if lines else type(error).__name__) + (f" ({place[1]}, line {place[2]})" if place else "")


def _compile(function: Any) -> tuple[Any, Any]:
    vector, scalar = numba.float64[::1], numba.njit(function, error_model="numpy", boundscheck=True)
    try:
        scalar.compile((numba.float64, vector, vector, vector))
    except Exception as error:
        raise TypeError(
            f"Custom cannot compile {function.__name__}(t, r, v, params): {_reason(error)}. It may use numbers, "
            "branches, loops, math and most of NumPy; decorate the functions that it calls with numba.njit"
        ) from None
    returned = scalar.nopython_signatures[0].return_type
    with suppress(numba.core.errors.NumbaError):
        if getattr(returned, "count", 3) == 3:
            return scalar, custom.lane_loop(scalar)
    raise TypeError(f"{function.__name__} must return three numbers, the acceleration in km/s²; not {returned}")


@dataclass(frozen=True, eq=False, repr=False)
class Custom(Force):
    """`function(t, r, v, params)` returns an inertial acceleration (ax, ay, az) in km/s².

    t is in s from the epoch, r and v are arrays of three in km and km/s, and `params` is (k,) or
    (n, k). Numba compiles the function. If it raises or gives NaN, that orbit alone stops.
    """

    function: Callable[..., Any]
    params: Any = ()
    _per_orbit, _pushes, _delay = {"params": 1}, True, 0.0

    def __post_init__(self) -> None:
        self._set(function=getattr(self.function, "py_func", self.function))
        if not inspect.isfunction(self.function) or self.function.__code__.co_argcount != 4:
            raise TypeError(f"function must be a plain function of (t, r, v, params), not {self.function!r}")
        params = np.atleast_1d(floats(self.params, "params"))
        self._set(params=per_orbit(params, "params", params.shape[-1]))

    def _delayed(self, seconds: float) -> Force:
        return self._with(_delay=self._delay + seconds)

    def _term(self, scene: Scene) -> Term:
        if (key := _identity(self.function)) not in _compiled:
            _compiled.setdefault(key, _compile(self.function))
        scalar, each_lane = _compiled[key]
        self._try_out(scalar, scene)
        table = np.r_[np.array([each_lane.address], np.int64).view(float), self._delay]
        return Term(custom.Custom(self.params.shape[-1]), list(self.params.T), table)

    def _try_out(self, scalar: Any, scene: Scene) -> None:
        """Catch the mistakes that would fail every orbit, and that a status could not explain."""
        params, name = np.atleast_2d(self.params)[:1], self.function.__name__
        if not (len(params) and np.isfinite(params).all() and np.isfinite(scene.first_state).all()):
            return
        try:
            returned = len(
                scalar(
                    float(np.ravel(scene.starts)[0] - self._delay),
                    *scene.first_state.reshape(2, 3).copy(),
                    params[0].copy(),
                )
            )
        except IndexError:
            raise ValueError(f"{name} reads past the end of an array; params has {params.shape[1]} numbers") from None
        except Exception:
            return  # this may be the one orbit's own fault
        if returned != 3:
            raise TypeError(f"{name} must return three numbers, the acceleration in km/s²; not {returned}")
