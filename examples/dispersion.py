"""A raising burn with errors of navigation, execution and drag: where is the satellite after three days?"""

import numpy as np

import projorb_fast as po

start = po.classical.to_cartesian([6778, 0.001, np.radians(51.6), 0, 0, 0])
cloud = po.disperse(
    start,
    [0.01, 0.05, 0.02, 5e-5, 1e-5, 2e-5],  # radial, along-track and cross-track sigmas, km and km/s
    np.arange(0, 3 * 86400 + 1, 3 * 3600),
    frame="rtn",
    forces=[po.J2(), po.Drag(0.02), po.Impulse(time=6 * 3600, dv=[0, 0.005, 0])],
    drag_sigma=0.2,
    impulse_sigma=0.02,
    impulse_angle_sigma=np.radians(1),
    samples=50_000,
    seed=1,
)
print(cloud)
low, high = cloud.percentiles[-1, np.isin(cloud.percentile_levels, [2.5, 97.5]), 1]
print(f"95% of the samples end between {low:.0f} and {high:.0f} km along track from the nominal")
cloud.plot("dispersion.png")
