"""One Runge-Kutta pair per file."""

from ....registry import Registry

PAIRS = Registry(__name__, {"dop853": "dop853:DOP853", "rk45": "rk45:RK45"})
