"""Orbits, height and ground track of a few objects."""

from typing import Any

import numpy as np

from .._catalog import Catalog
from .._checks import Floats
from .._engine import solve
from .._frames import from_gcrf, geodetic
from .._job import Job
from . import new_figure, plain_text, time_axis

_MOST_OBJECTS, _POINTS = 8, 20_000
_LONGEST_TRACK = 86400.0  # s; more than this hides the map


def _states(job: Job, span: float) -> tuple[Floats, Floats]:
    """On a grid of their own, since that of the output may be too coarse to draw."""
    times = np.linspace(min(span, 0), max(span, 0), _POINTS)
    return times, solve(job, times)[0]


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


def orbits_figure(catalog: Catalog, job: Job, span: float) -> Any:
    rows = np.linspace(0, len(job) - 1, min(len(job), _MOST_OBJECTS)).astype(int)
    few, figure = job.part(rows), new_figure(13, 7)
    panels = figure.subplot_mosaic("ab\nac" if job.epoch else "ab", per_subplot_kw={"a": {"projection": "3d"}})
    times, states = _states(few, span)
    _draw_orbits(panels["a"], states[..., :3], job.body.radius)
    heights = np.linalg.norm(states[..., :3], axis=-1) - job.body.radius
    if job.epoch:
        heights = geodetic(from_gcrf("itrf", job.epoch + times, states))[..., 2]
        track_times, track = _states(few, float(np.clip(span, -_LONGEST_TRACK, _LONGEST_TRACK)))
        sweep = np.linalg.norm(np.cross(track[..., :3], track[..., 3:]), axis=-1) / np.sum(track[..., :3] ** 2, axis=-1)
        track[np.cumsum(sweep, axis=1) * (track_times[1] - track_times[0]) > 4 * np.pi] = np.nan
        _draw_tracks(panels["c"], geodetic(from_gcrf("itrf", job.epoch + track_times, track)))
        panels["c"].set_title("Ground track from the dot, for up to two revolutions or a day")
    labels = [plain_text(f"{catalog.ids[row]} {catalog.names[row]}") for row in rows]
    lines = panels["b"].plot(time_axis(panels["b"], times), heights.T, linewidth=0.6)
    known = heights[heights > 0]
    wide = known.size and np.percentile(known, 95) > 10 * np.percentile(known, 5)
    panels["b"].set(ylabel="height (km)", yscale="log" if wide else "linear", title="Height")
    for line in figure.legend(lines, labels, loc="outside lower center", ncols=4, frameon=False).get_lines():
        line.set_linewidth(2)
    figure.suptitle(
        f"{len(rows)} of {len(job):,} objects" + (f", from {job.epoch.text()[:19]} UTC" if job.epoch else "")
    )
    return figure
