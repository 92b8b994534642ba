"""The reference cases as arguments of `propagate`."""

import math

import projorb_fast as po
from support import MU, RADIUS


def circling_moon(t, r, v, params):
    mu, distance, rate = params
    x, y, z = (
        distance * math.sin(rate * t),
        -math.sqrt(0.75) * distance * math.cos(rate * t),
        -0.5 * distance * math.cos(rate * t),
    )
    near, far = mu / math.sqrt((x - r[0]) ** 2 + (y - r[1]) ** 2 + (z - r[2]) ** 2) ** 3, mu / distance**3
    return near * (x - r[0]) - far * x, near * (y - r[1]) - far * y, near * (z - r[2]) - far * z


def options(case):
    model = case["forces"]
    if "epoch" in case:
        forces = [po.Gravity(model["degree"], model["order"]), *[po.Sun(), po.Moon()] * model["sun_moon"]]
        if model["cr_area_over_mass"]:
            forces.append(po.RadiationPressure(model["cr_area_over_mass"], shadow=False))
        return {"epoch": case["epoch"], "forces": forces}
    forces, air = [po.J2()] * ("j2" in model), model.get("drag", {})
    if "zonal_j2_to_j6" in model:
        forces.append(po.Zonal(model["zonal_j2_to_j6"]))
    if air:
        forces.append(
            po.Drag(air["cd_area_over_mass"], po.Exponential(air["density"], air["altitude"], air["scale_height"]))
        )
    if "thrust_rtn" in model:
        forces.append(po.Thrust(model["thrust_rtn"]))
    if "circular_moon" in model:
        forces.append(po.Custom(circling_moon, list(model["circular_moon"].values())))
    body = po.Body(case.get("mu", MU), case.get("radius", RADIUS), model.get("j2", 0), air.get("rotation", 0))
    return {"body": body, "forces": forces}


def solve(case, **more):
    return po.propagate(case["state"], case["times"], **options(case), **more)
