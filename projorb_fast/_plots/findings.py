"""Events and approaches against time."""

from typing import Any

import numpy as np

from .._model.findings import ApproachColumns, EventColumns
from . import new_figure, plain_text, time_axis

_MOST_ORBITS, _MOST_APPROACHES = 30, 2000
_MARKERS = {"rise": ">", "entry": ">", "set": "<", "exit": "<", "way": "s", "culmination": "|"}
_MARKERS |= dict.fromkeys(("up", "ascending", "apoapsis"), "^") | dict.fromkeys(
    ("down", "descending", "periapsis"), "v"
)


def events_figure(events: EventColumns) -> Any:
    having = np.unique(events.orbit)
    orbits, figure = having[:_MOST_ORBITS], new_figure(11, 2.5 + 0.22 * min(len(having), _MOST_ORBITS))
    axes, shown = figure.subplots(), np.isin(events.orbit, orbits)
    times, asked = time_axis(axes, np.r_[0.0, events.time])[1:], np.unique(events.event)
    for lane, event in enumerate(asked):
        own = shown & (events.event == event)
        for kind in np.unique(events.kind[own]):
            rows = own & (events.kind == kind)
            heights = orbits.searchsorted(events.orbit[rows]) + 0.7 * ((lane + 0.5) / len(asked) - 0.5)
            label = f"{event}: {kind}" if len(asked) > 1 else kind
            axes.plot(times[rows], heights, _MARKERS[kind.split()[-1]], markersize=4, label=label)
    axes.set_yticks(range(len(orbits)), [plain_text(events._objects.label(k)) for k in orbits])
    axes.invert_yaxis()
    axes.grid(axis="y", alpha=0.3)
    some = f"\nfor the first {len(orbits)} of {len(having):,} objects that have any" * (len(having) > len(orbits))
    axes.set_title(
        f"{'Events' if len(events) else 'No events'}{f' from {events.epoch} UTC' * bool(events.epoch)}{some}"
    )
    if len(events):
        figure.legend(loc="outside right upper")
    return figure


def approaches_figure(found: ApproachColumns) -> Any:
    figure = new_figure(10, 5)
    axes, rows = figure.subplots(), np.flatnonzero(~found.together)
    rows = rows[found.distance[rows].argsort()[:_MOST_APPROACHES]]
    times = time_axis(axes, np.r_[0.0, found.time])[1:]
    dots = axes.scatter(times[rows], found.distance[rows], 12, found.speed[rows], linewidths=0)
    figure.colorbar(dots, label="relative speed (km/s)")
    axes.set(ylabel="miss (km)", ylim=(0, None))
    count = np.count_nonzero(~found.together)
    which = f"The closest {len(rows):,} of {count:,}" if count > len(rows) else f"{count:,}"
    axes.set_title(f"{which} approaches" + f" from {found.epoch} UTC" * bool(found.epoch))
    return figure
