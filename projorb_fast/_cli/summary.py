"""The lines that sum up a command's run."""

from __future__ import annotations

from collections import Counter
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .._earth.dates import Instant
    from .._model.catalog import Catalog
    from .._model.objects import Objects

_MOST_LISTED, _OLD_DAYS = 8, 7


def objects_line(catalog: Catalog) -> str:
    return f"objects   {len(catalog):,}" + f", {len(catalog.skipped):,} skipped in the file" * bool(catalog.skipped)


def failures_line(status: Any) -> str:
    from .._model.status import describe_failures, failure_counts

    return f"failures  {describe_failures(failure_counts(status)) or 'none'}"


def forces_line(orbits: Any, options: dict[str, Any]) -> str:
    """For a command with these options. Warns if its list has left out the largest force."""
    from .._run.job import DEFAULT_FORCES, chosen_forces
    from .._support.warning import warn

    forces = chosen_forces(orbits, DEFAULT_FORCES if options.get("forces") is None else options["forces"], None)
    counts = Counter(force._label() for force in forces)
    names = ", ".join(f"{count} × " * (count > 1) + name for name, count in counts.items()) or "none (Kepler motion)"
    if forces and options.get("forces") != [] and not any(force._counts == "J2" for force in forces):
        warn("the forces have no J2 or field, so a low orbit is off by hundreds of km a day; add j2 or gravity(8)")
        names += "; no J2 or gravity field"
    return f"forces    {names}"


def impact_lines(objects: Objects, epoch: Instant | None, status: Any, stop_time: Any) -> list[str]:
    """The first objects to come down, and when."""
    import numpy as np

    from .._model.status import Status

    rows = np.flatnonzero(status == Status.IMPACT)
    lines = [
        (f"{(epoch + stop_time[row]).text()[:19]} UTC" if epoch else f"{stop_time[row]:,.0f} s")
        + f"  {stop_time[row] / 86400:8.3f} d  {objects.label(row)}"
        for row in rows[np.argsort(stop_time[rows], kind="stable")][:_MOST_LISTED]
    ]
    lines += [f"and {len(rows) - _MOST_LISTED:,} more"] * (len(rows) > _MOST_LISTED)
    return [("came down " if place == 0 else " " * 10) + line for place, line in enumerate(lines)]


def fit_lines(catalog: Catalog, epoch: str | None) -> list[str]:
    """For a summary: how well the orbits fit, or that they do not. `epoch` is the date of time 0."""
    import numpy as np

    from .._earth.dates import DAY, parse_date

    if catalog.rms is not None:
        good = catalog.rms[np.isfinite(catalog.rms)]
        sizes = (
            f", with an RMS of {np.median(good):.3g} km in the median and {good.max():.3g} at worst"
            if len(good)
            else ""
        )
        return [f"fitted    {len(good):,} of {len(catalog):,}{sizes}"]
    if not (epoch and catalog._instants and (rows := catalog._from_sets()).any()):
        return []
    days = max((parse_date(epoch, "epoch") - catalog._instants[rows]) / DAY, key=abs)
    age = f"; the oldest set is {days:,.0f} days old" if days > 0 else f"; a set is from {-days:,.0f} days later"
    age = age if abs(days) > _OLD_DAYS else ""
    return [f"note      unfitted element sets drift by kilometres a day, which --fit mends{age}"]
