"""Figures. They never touch pyplot, so they change no setting and need no display."""

import os
from pathlib import Path
from typing import Any

from .._extras import extra
from .._write.atomic import atomic_file

_FORMATS = (".png", ".svg", ".pdf")


def new_figure(width: float, height: float) -> Any:
    return extra("matplotlib.figure", "plotting").Figure(figsize=(width, height), layout="constrained")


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
