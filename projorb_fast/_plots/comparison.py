"""Error against work, for each formulation and method."""

from typing import Any

from .._model.work import Run
from . import new_figure

_LINES = ("-", ":", "--")


def comparison_figure(title: str, series: dict[tuple[str, str], list[Run]], floor: float) -> Any:
    """`series` is by formulation and method. Errors under `floor` km are left out."""
    figure = new_figure(11, 4.6)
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
    figure.legend(*by_count.get_legend_handles_labels(), loc="outside right center", frameon=False)
    figure.suptitle(title)
    return figure
