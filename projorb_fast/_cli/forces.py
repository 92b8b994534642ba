"""The --forces option."""

from typing import Any

import click

from .._forces.text import EXAMPLE, FORCES, parse_forces


def _parse(context: click.Context, parameter: click.Parameter, text: str | None) -> list[Any] | None:
    if text is None or text.strip().lower() == "none":
        return None if text is None else []
    try:
        return parse_forces(text)
    except ValueError as error:
        raise click.BadParameter(str(error)) from None


forces_option = click.option(
    "--forces",
    metavar="LIST",
    callback=_parse,
    help=f"As in Python: {EXAMPLE}, or none. Choose from {', '.join(FORCES)}.  "
    "[default: the file's own, or J2; for a fit, 8×8, Sun, Moon, drag and sunlight]",
)
