"""Error against work, for each formulation and method."""

from typing import Any

import numpy as np

from .._model.work import Run
from .._support.extras import extra
from . import new_figure

_LINES = ("-", ":", "--")


def comparison_figure(title: str, series: dict[tuple[str, str], list[Run]], floor: float) -> Any:
    """`series` is by formulation and method. Errors under `floor` km are left out."""
    figure, ticker = new_figure(11, 4.6), extra("matplotlib.ticker", "plotting")
    by_count, by_time = figure.subplots(1, 2, sharey=True)
    formulations, methods = (list(dict.fromkeys(names)) for names in zip(*series, strict=True))
    for (formulation, method), runs in series.items():
        shown = [run for run in runs if floor <= run.error <= 1e3]
        errors, place = [1e3 * run.error for run in shown], formulations.index(formulation)
        # Equal formulations often lie on one line; different markers keep both visible.
        style = {"color": f"C{place}", "marker": "o^vx+s"[place], "markersize": 4, "linewidth": 1}
        style |= {"linestyle": _LINES[methods.index(method) % len(_LINES)], "label": f"{formulation}, {method}"}
        by_count.loglog([run.evaluations for run in shown], errors, **style)
        by_time.loglog([1e6 * run.seconds for run in shown], errors, **style)
    by_count.set(xlabel="force evaluations", ylabel="worst position error (m)")
    by_time.set(xlabel="µs an orbit, in a batch on one thread")
    for axes in (by_count, by_time):
        axes.grid(alpha=0.3)
        decades = np.ptp(np.log10(axes.get_xlim()))
        steps = (
            (1,) if decades > 2.5 else (1, 3) if decades > 1.5 else (1, 2, 5) if decades > 0.7 else (1, 1.5, 2, 3, 5, 7)
        )
        axes.xaxis.set_major_locator(ticker.LogLocator(subs=steps, numticks=12))
        axes.xaxis.set_major_formatter(lambda value, _: f"{value:,.10g}")
        axes.xaxis.set_minor_formatter(ticker.NullFormatter())
    figure.legend(*by_count.get_legend_handles_labels(), loc="outside right center", frameon=False)
    figure.suptitle(title)
    return figure
