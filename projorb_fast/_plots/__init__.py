"""Figures. They never touch pyplot, so they change no setting and need no display."""

import os
from pathlib import Path
from typing import Any

from .._support.atomic import atomic_file
from .._support.extras import extra

_FORMATS = (".png", ".svg", ".pdf")


def new_figure(width: float, height: float) -> Any:
    return extra("matplotlib.figure", "plotting").Figure(figsize=(width, height), layout="constrained")


def plain_text(text: str) -> str:
    """A label that Matplotlib does not take for mathematics."""
    return text.strip()[:40].replace("$", r"\$")


def time_axis(axes: Any, seconds: Any) -> Any:
    """Label the x axis with a unit that suits, and return the times in it."""
    longest = abs(seconds).max()
    name, unit = ("days", 86400) if longest > 3 * 86400 else ("hours", 3600) if longest > 7200 else ("minutes", 60)
    axes.set_xlabel(f"time ({name})")
    return seconds / unit


def check_plot(path: str | os.PathLike[str]) -> None:
    """Fail now, not after the work."""
    if Path(path).suffix.lower() not in _FORMATS:
        raise ValueError(f"cannot draw {path}: its name must end in {', '.join(_FORMATS)}")
    if not Path(path).absolute().parent.is_dir():
        raise ValueError(f"cannot draw {path}: its folder does not exist")
    extra("matplotlib.figure", "plotting")


def saved(figure: Any, path: str | os.PathLike[str] | None) -> Any:
    if path is not None:
        check_plot(path)
        with atomic_file(Path(path)) as file:
            figure.savefig(file, format=Path(path).suffix[1:].lower(), dpi=100)
    return figure
