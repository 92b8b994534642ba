"""The --forces option."""

from pathlib import Path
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


_forces_option = click.option(
    "--forces",
    metavar="LIST",
    callback=_parse,
    help=f"As in Python: {EXAMPLE}, or none. Choose from {', '.join(FORCES)}.  "
    "[default: the file's own, or J2; for a fit, 8×8, Sun, Moon, drag and sunlight]",
)
_weather_option = click.option(
    "--weather",
    type=click.Path(path_type=Path),
    help="CelesTrak's space-weather file, .csv or .txt. Drag then uses NRLMSISE-00.",
)


def forces_option(command: Any) -> Any:
    return _forces_option(_weather_option(command))


def take_weather(options: dict[str, Any], orbits: Any = None, for_fit: bool = False) -> None:
    """Move --weather out of a command's options, and into the drag among its forces or the catalog's."""
    if (path := options.pop("weather")) is None:
        return
    from .._fit import usual_forces
    from .._forces.drag import Drag
    from .._forces.thermosphere import Thermosphere

    carried = options["forces"] is None and getattr(orbits, "_forces", None) is not None
    forces: list[Any] = list(
        orbits._forces
        if carried
        else usual_forces()
        if for_fit and options["forces"] is None
        else options["forces"] or []
    )
    place = next((k for k, force in enumerate(forces) if isinstance(force, Drag)), None)
    if place is None:
        raise ValueError('--weather has no drag to act on; add it, as in --forces "gravity(8, 8), sun, moon, drag"')
    air = forces[place].atmosphere
    if not isinstance(air, Thermosphere) and (air or (carried and not for_fit)):
        raise ValueError(
            "--weather would change the atmosphere that the drag's coefficients belong to; "
            "fit with --weather, or give --forces with drag(Cd A/m)"
        )
    forces[place] = Drag(forces[place].cd_area_over_mass, Thermosphere(path, air.version if air else 0))
    if carried:
        orbits._forces = tuple(forces)
    else:
        options["forces"] = forces
