"""Orbits, height and ground track of a few objects."""

from importlib.resources import files
from typing import Any

import numpy as np

from .._earth.body import Body
from .._earth.frames import from_gcrf, geodetic
from .._model.axes import angular_rate
from .._model.columns import classical_elements
from .._model.setup import Setup
from .._support.checks import Floats
from . import new_figure, plain_text, time_axis

Path = tuple[Floats, Floats]
"""Ascending times (n, m) and inertial states (n, m, 6)."""

_WIDEST_CHORD = 0.5  # rad about the centre; a longer one would not look like the orbit
_FEW_TURNS = 12  # revolutions that are all drawn in space
_MOST_TURNS, _BANDS = 40, 250  # beyond so many revolutions, heights are drawn as a band of this many pieces


def _turns(path: Path) -> Floats:
    """(n, m - 1): the angles from each state to the next."""
    times, rate = path[0], angular_rate(path[1])
    return np.nan_to_num(np.minimum(rate[:, 1:], rate[:, :-1]) * np.diff(times))


def _revolutions(path: Path, count: int) -> Floats:
    """The states, with NaN beyond the first so many revolutions; or if that is negative, before the last."""
    angle = np.pad(np.cumsum(_turns(path), axis=1), ((0, 0), (1, 0)))
    beyond = (angle if count > 0 else angle[:, -1:] - angle) > 2 * np.pi * abs(count)
    return np.where(beyond[..., None], np.nan, path[1])


def _style(path: Path) -> dict[str, Any]:
    coarse = path[0].shape[1] < 2 or np.median(_turns(path)) > _WIDEST_CHORD
    return {"linestyle": "", "marker": ".", "markersize": 3} if coarse else {"linewidth": 0.9}


def _draw_orbits(axes: Any, start: Path, end: Path, radius: float, long: bool) -> None:
    longitude, latitude = np.meshgrid(np.linspace(0, 2 * np.pi, 25), np.linspace(-np.pi / 2, np.pi / 2, 13))
    ring = radius * np.cos(latitude)
    axes.plot_wireframe(
        ring * np.cos(longitude), ring * np.sin(longitude), radius * np.sin(latitude), color="0.8", linewidth=0.5
    )
    firsts, lasts = _revolutions(start, 1) if long else start[1], _revolutions(end, -1)
    for k, (first, last) in enumerate(zip(firsts, lasts, strict=True)):
        axes.plot(*first[:, :3].T, color=f"C{k}", **_style(start))
        if long:
            axes.plot(*last[:, :3].T, color=f"C{k}", **{"linestyle": ":"} | _style(end))
    title = "Orbits, inertial" + ": the first revolution, and the last dotted" * long
    axes.set(xlabel="x (km)", ylabel="y (km)", zlabel="z (km)", title=title)
    limits = np.reshape(axes.get_w_lims(), (3, 2))
    cube = limits.mean(axis=1)[:, None] + np.ptp(limits, axis=1).max() * np.array([-0.5, 0.5])
    axes.set(xlim=cube[0], ylim=cube[1], zlim=cube[2], box_aspect=(1, 1, 1))
    axes.xaxis.labelpad = axes.yaxis.labelpad = 12
    axes.locator_params(nbins=3)
    axes.tick_params(axis="z", pad=8)
    axes.zaxis.labelpad = 20


def _lowest(states: Floats, heights: Floats, body: Body) -> Floats:
    """Samples miss an eccentric orbit's periapsis, so there it stands in for them."""
    a, e = np.moveaxis(classical_elements(states, body.mu)[..., :2], -1, 0)
    return np.where((e > 0.1) & (e < 0.999) & (a * (1 - e) > body.radius), a * (1 - e) - body.radius, heights)


def _draw_heights(axes: Any, times: Floats, heights: Floats, lowest: Floats, turns: Floats) -> None:
    for k, (time, height) in enumerate(zip(time_axis(axes, times), heights, strict=True)):
        if turns[k] > _MOST_TURNS and len(time) > 8 * _BANDS:
            cuts = np.linspace(0, len(time), int(min(_BANDS, turns[k] / 2)), endpoint=False).astype(int)
            band = np.array([np.fmin.reduceat(lowest[k], cuts), np.fmax.reduceat(height, cuts)])
            middles = (time[cuts] + time[np.r_[cuts[1:], -1]]) / 2
            axes.fill_between(middles, *band, color=f"C{k}", alpha=0.12, linewidth=0)
            axes.plot(middles, band.T, color=f"C{k}", linewidth=0.9)
        else:
            axes.plot(time, height, color=f"C{k}", linewidth=0.7, marker="." if len(time) < 30 else "")
    known = np.r_[heights[heights > 0], lowest[lowest > 0]]
    wide = known.size and np.percentile(known, 95) > 10 * np.percentile(known, 5)
    axes.set(ylabel="height (km)", yscale="log" if wide else "linear", title="Height")
    if wide:
        axes.set_ylim(bottom=max(0.7 * known.min(), min(50, 0.1 * np.percentile(known, 5))))


def _draw_tracks(axes: Any, places: Floats, style: dict[str, Any]) -> None:
    # Natural Earth's, in the public domain; scripts/make_coastlines.py writes the file.
    with files(__package__).joinpath("coastlines.npy").open("rb") as file:
        axes.plot(*np.load(file).T, color="0.6", linewidth=0.5)
    for k, (latitude, longitude) in enumerate(np.degrees(places[..., :2]).transpose(0, 2, 1)):
        jumps = np.flatnonzero(np.abs(np.diff(longitude)) > 180) + 1
        axes.plot(np.insert(longitude, jumps, np.nan), np.insert(latitude, jumps, np.nan), color=f"C{k}", **style)
        axes.plot(longitude[0], latitude[0], "o", color=f"C{k}", markersize=4)
    axes.set(xlim=(-180, 180), ylim=(-90, 90), xticks=range(-180, 181, 60), yticks=range(-90, 91, 30), aspect="equal")
    axes.set(
        xlabel="longitude (°)", ylabel="latitude (°)", title="Ground track from the dot, for up to two revolutions"
    )


def orbits_figure(setup: Setup, labels: list[str], total: int, whole: Path, start: Path, end: Path) -> Any:
    """A few of `total` objects over the `whole` span, and closely over its `start` and its `end`."""
    figure, epoch = new_figure(13, 7), setup.epoch
    panels = figure.subplot_mosaic(
        "ab\nac" if epoch else "ab", per_subplot_kw={"a": {"projection": "3d"}}, height_ratios=[2, 3] if epoch else None
    )
    figure.get_layout_engine().set(hspace=0.08, wspace=0.08)
    (times, states), turns = whole, _turns(whole).sum(axis=1) / (2 * np.pi)
    long = bool(turns.max() > _FEW_TURNS)
    _draw_orbits(panels["a"], start if long else whole, end, setup.body.radius, long)
    heights = np.linalg.norm(states[..., :3], axis=-1) - setup.body.radius
    if epoch:
        heights = geodetic(from_gcrf("itrf", epoch + times, states))[..., 2]
        _draw_tracks(panels["c"], geodetic(from_gcrf("itrf", epoch + start[0], _revolutions(start, 2))), _style(start))
    _draw_heights(panels["b"], times, heights, _lowest(states, heights, setup.body), turns)
    keys = [panels["b"].plot([], [], color=f"C{k}", linewidth=2)[0] for k in range(len(labels))]
    figure.legend(keys, map(plain_text, labels), loc="outside lower center", ncols=4, frameon=False)
    count = f"{len(labels)} of {total:,} objects" if total > len(labels) else f"{total} object" + "s" * (total > 1)
    figure.suptitle(count + (f", with time 0 at {epoch.text()[:19]} UTC" if epoch else ""))
    return figure
