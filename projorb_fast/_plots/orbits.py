"""Orbits, height and ground track of a few objects."""

from typing import Any

import numpy as np

from .._earth.frames import from_gcrf, geodetic
from .._model.setup import Setup
from .._support.checks import Floats
from . import new_figure, plain_text, time_axis

Path = tuple[Floats, Floats]
"""Times (m,) and inertial states (n, m, 6)."""


def _draw_orbits(axes: Any, positions: Floats, radius: float) -> None:
    longitude, latitude = np.meshgrid(np.linspace(0, 2 * np.pi, 25), np.linspace(-np.pi / 2, np.pi / 2, 13))
    ring = radius * np.cos(latitude)
    axes.plot_wireframe(
        ring * np.cos(longitude), ring * np.sin(longitude), radius * np.sin(latitude), color="0.8", linewidth=0.5
    )
    for orbit in positions:
        axes.plot(*orbit.T, linewidth=0.6)
    axes.set(xlabel="x (km)", ylabel="y (km)", zlabel="z (km)", title="Orbits, inertial")
    axes.set_aspect("equal")
    axes.locator_params(nbins=4)


def _draw_tracks(axes: Any, places: Floats) -> None:
    for latitude, longitude in np.degrees(places[..., :2]).transpose(0, 2, 1):
        jumps = np.flatnonzero(np.abs(np.diff(longitude)) > 180) + 1
        (line,) = axes.plot(np.insert(longitude, jumps, np.nan), np.insert(latitude, jumps, np.nan), linewidth=0.6)
        axes.plot(longitude[0], latitude[0], "o", color=line.get_color(), markersize=4)
    axes.set(xlim=(-180, 180), ylim=(-90, 90), xticks=range(-180, 181, 60), yticks=range(-90, 91, 30))
    axes.set(xlabel="longitude (°)", ylabel="latitude (°)")
    axes.grid(alpha=0.3)


def orbits_figure(setup: Setup, labels: list[str], total: int, whole: Path, start: Path) -> Any:
    """A few of `total` objects over the `whole` span, and over its `start` for the ground track."""
    figure = new_figure(13, 7)
    panels = figure.subplot_mosaic("ab\nac" if setup.epoch else "ab", per_subplot_kw={"a": {"projection": "3d"}})
    times, states = whole
    _draw_orbits(panels["a"], states[..., :3], setup.body.radius)
    heights = np.linalg.norm(states[..., :3], axis=-1) - setup.body.radius
    if setup.epoch:
        heights = geodetic(from_gcrf("itrf", setup.epoch + times, states))[..., 2]
        track_times, track = start[0], start[1].copy()
        sweep = np.linalg.norm(np.cross(track[..., :3], track[..., 3:]), axis=-1) / np.sum(track[..., :3] ** 2, axis=-1)
        track[np.cumsum(sweep, axis=1) * (track_times[1] - track_times[0]) > 4 * np.pi] = np.nan
        _draw_tracks(panels["c"], geodetic(from_gcrf("itrf", setup.epoch + track_times, track)))
        panels["c"].set_title("Ground track from the dot, for up to two revolutions or a day")
    lines = panels["b"].plot(time_axis(panels["b"], times), heights.T, linewidth=0.6)
    known = heights[heights > 0]
    wide = known.size and np.percentile(known, 95) > 10 * np.percentile(known, 5)
    panels["b"].set(ylabel="height (km)", yscale="log" if wide else "linear", title="Height")
    for line in figure.legend(
        lines, map(plain_text, labels), loc="outside lower center", ncols=4, frameon=False
    ).get_lines():
        line.set_linewidth(2)
    figure.suptitle(
        f"{len(labels)} of {total:,} objects" + (f", from {setup.epoch.text()[:19]} UTC" if setup.epoch else "")
    )
    return figure
