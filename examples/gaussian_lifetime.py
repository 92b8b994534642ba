"""On the paper's orbit, does a Gaussian last longer in projective elements than in Cartesian states?

A cloud stays Gaussian in a set of variables for as long as they depend linearly on the starting
state. So predict each sample linearly in each set, and see how far the prediction misses.
"""

import numpy as np

import projorb_fast as po

BODY = po.Body(po.EARTH.mu, po.EARTH.radius, j2=1.082638e-3)
START = po.classical.to_cartesian([8597.67038, 0.2, *np.radians([20, 135, 70, 0])])
PERIOD = 2 * np.pi * np.sqrt(8597.67038**3 / BODY.mu)
SIGMAS = np.repeat([0.1, 1e-4], 3)
REVOLUTIONS = np.geomspace(0.1, 1000, 400)


def both_sets(draws):
    result = po.propagate(START + draws * SIGMAS, REVOLUTIONS * PERIOD, body=BODY, tol=1e-13)
    elements, tau = result.elements()
    return result.states, np.concatenate([elements, tau[..., None]], axis=-1)


draws, nudges = np.random.default_rng(0).standard_normal((500, 6)), 0.01 * np.eye(6)
nominal, above, below, (truth, _) = (both_sets(d) for d in (np.zeros(6), nudges, -nudges, draws))
slopes = [(a - b) / 0.02 for a, b in zip(above, below, strict=True)]
cartesian, projective = (
    centre + np.einsum("ik,kjl->ijl", draws, slope) for centre, slope in zip(nominal, slopes, strict=True)
)
# As `Dispersion.nonlinearity`: the RMS miss in linear sigmas, in the worst direction.
whiten = np.linalg.inv(np.linalg.cholesky(np.einsum("kja,kjb->jab", slopes[0][..., :3], slopes[0][..., :3])))
for name, predicted in {
    "Cartesian": cartesian,
    "projective": po.elements.to_cartesian(projective[..., :8], projective[..., 8]),
}.items():
    misses = np.einsum("jab,ijb->jia", whiten, (predicted - truth)[..., :3])
    failed = np.linalg.norm(misses, ord=2, axis=(1, 2)) / np.sqrt(len(draws)) > 0.5
    print(f"{name}: first off by half a sigma after {REVOLUTIONS[failed.argmax()]:.0f} revolutions")
