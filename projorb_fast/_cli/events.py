"""`projorb events`."""

import math
from functools import partial
from typing import Any

import click

from .options import FILE, epoch_option, span_option
from .searching import MOST_LISTED, run_search, search_options, when


def _stations(context: click.Context, parameter: click.Parameter, texts: tuple[str, ...]) -> list[list[float]]:
    """As the arguments of `Station`."""
    stations = []
    for text in texts:
        try:
            numbers = [float(word) for word in text.split(",")]
        except ValueError:
            numbers = []
        if not 2 <= len(numbers) <= 4:
            raise click.BadParameter(
                f"{text!r} is not latitude,longitude[,height[,least elevation]], such as 52,4.4,0,10"
            )
        latitude, longitude, height, mask = [*numbers, 0.0, 0.0][:4]
        if not (abs(latitude) <= 90 and abs(longitude) <= 360 and abs(mask) <= 90):
            raise click.BadParameter(f"{text!r}: latitude and elevation are within ±90°, and longitude within ±360°")
        stations.append([math.radians(latitude), math.radians(longitude), height, math.radians(mask)])
    return stations


def _table(notes: list[str], found: Any) -> list[str]:
    """Of the earliest events, with what is merely under way last. `notes` tell like events apart."""
    rows = (abs(found.time) + 1e12 * (found.time == 0)).argsort(kind="stable")
    lines = [f"{when(found)}  {'object':30}  {'event':26} azimuth elevation"]
    for row in rows[:MOST_LISTED]:
        what = found.kind[row] + notes[found.event[row]]
        line = f"{when(found, row)}  {found._objects.label(found.orbit[row]):30.30}  {what:26}"
        angles = f" {math.degrees(found.azimuth[row]):6.1f}° {math.degrees(found.elevation[row]):z8.1f}°"
        lines.append(line.rstrip() if math.isnan(found.azimuth[row]) else line + angles)
    return lines + [f"and {len(found) - MOST_LISTED:,} more"] * (len(found) > MOST_LISTED)


@click.command()
@click.argument("file", type=FILE)
@span_option
@epoch_option
@click.option(
    "--station",
    "stations",
    metavar="LAT,LON[,KM[,MASK]]",
    multiple=True,
    callback=_stations,
    help="Passes over this place: degrees north and east, height in km, and the least elevation in degrees.",
)
@click.option("--eclipses", is_flag=True, help="Entries into and exits from the penumbra and the umbra.")
@click.option("--altitude", "altitudes", metavar="KM", type=float, multiple=True, help="Crossings of this height.")
@click.option("--apsides", is_flag=True, help="Perigees and apogees.")
@click.option("--nodes", is_flag=True, help="Crossings of the equator.")
@search_options
def events(span: Any, **options: Any) -> None:
    """Find the passes, eclipses and other events of every object in FILE. --station and --altitude may be repeated."""
    from .._events import find_events
    from .._events.kinds import Altitude, Apsis, Eclipse, Node
    from .._events.signals import Kind
    from .._events.station import Station

    wanted: list[Kind] = [Station(*place) for place in options.pop("stations")]
    notes = [f" at station {k + 1}" * (len(wanted) > 1) for k in range(len(wanted))]
    wanted += [Eclipse()] * options.pop("eclipses") + [Altitude(height) for height in options.pop("altitudes")]
    wanted += [Apsis()] * options.pop("apsides") + [Node()] * options.pop("nodes")
    if not wanted:
        raise ValueError("say what to find: --station, --eclipses, --altitude, --apsides or --nodes")
    notes += [f" through {own.height:g} km" if isinstance(own, Altitude) else "" for own in wanted[len(notes) :]]
    run_search(partial(find_events, span=span, events=wanted), partial(_table, notes), "events", options)
