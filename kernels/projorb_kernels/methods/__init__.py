"""One Runge-Kutta pair per file."""

from .dop853 import DOP853
from .rk45 import RK45

METHODS = {"dop853": DOP853, "rk45": RK45}
