"""Redraws the paper's two figures for its orbit, with RK45. Needs the plot extra.

Usage: python examples/paper_figures.py [FOLDER]
"""

import sys
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

import projorb_fast as po

# The paper's units: Earth's radius and μ are 1.
KM, SECOND = po.EARTH.radius, np.sqrt(po.EARTH.radius**3 / po.EARTH.mu)
BODY = po.Body(mu=1, radius=1, j2=1.082638e-3)
A = 8597.67038 / KM
START = po.classical.to_cartesian([A, 0.2, *np.radians([20, 135, 70, 0])], mu=1)
REVOLUTIONS = np.linspace(0, 10, 2001)
TIMES = REVOLUTIONS * 2 * np.pi * A**1.5


def difference_figure(projective, mee):
    figure = Figure(figsize=(8, 5), layout="constrained")
    position, velocity = figure.subplots(2, sharex=True)
    difference = (projective.states - mee.states) * KM * 1e6
    position.plot(REVOLUTIONS, difference[:, :3], label=["x", "y", "z"])
    velocity.plot(REVOLUTIONS, difference[:, 3:] / SECOND)
    position.set(ylabel="position (mm)", title="Projective elements minus MEE, under J2")
    velocity.set(ylabel="velocity (mm/s)", xlabel="revolutions")
    position.legend(ncols=3)
    return figure


def rates_figure(projective, mee):
    elements = projective.elements().elements
    equinoctial = po.mee.from_cartesian(mee.states, mu=1)[:, :5]
    names = ["Q₁", "Q₂", "Q₃", "P₁", "P₂", "P₃", "U", "W", "p", "f", "g", "h", "k"]
    figure = Figure(figsize=(12, 6.5), layout="constrained")
    panels = [*figure.subplot_mosaic("abcde\nfgh..\nijklm").values()]
    for place, (axes, values) in enumerate(zip(panels, np.hstack([elements, equinoctial]).T, strict=True)):
        line = np.polyfit(TIMES, values, 1)
        axes.plot(REVOLUTIONS, values, color="C0" if place < 8 else "C2", linewidth=0.8)
        axes.plot(REVOLUTIONS, np.polyval(line, TIMES), "k--", linewidth=0.8)
        axes.set_title(f"{names[place]}: {line[0]:+.1e}")
    figure.suptitle("Least-squares mean rates of the projective elements (blue) and MEE (green), with R = μ = 1")
    figure.supxlabel("revolutions")
    return figure


if __name__ == "__main__":
    folder = Path(sys.argv[1] if len(sys.argv) > 1 else ".")
    runs = [
        po.propagate(START, TIMES, body=BODY, formulation=name, method="rk45", tol=1e-12)
        for name in ("projective", "mee")
    ]
    for name, draw in (("paper_difference.png", difference_figure), ("paper_rates.png", rates_figure)):
        draw(*runs).savefig(folder / name, dpi=90)
        print(f"wrote {folder / name}")
