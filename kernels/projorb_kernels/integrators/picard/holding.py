"""The dear forces: evaluated about twice a node, and held as they are while sweeps go on under the zonal ones."""

from ...forces.base import Point
from ...forces.field import ROTATION
from ...forces.fitted import SEGMENT
from ...geometry import time_element
from ...geometry.angles import Turn
from ...geometry.vectors import Vector
from ...lanes.arithmetic import where
from ...lanes.chains import Chain
from ...lanes.duals import Dual, plain
from ...lanes.flow import if_positive, loop, without_slopes
from ...lanes.memory import Index, Numbers, plain_rows
from ...lanes.values import Mask, Num, trace
from ..layout import Row, Setting
from .model import PicardBlock, by_repeating, pull
from .nodes import ANGLE
from .shadow import Shadow
from .sweeps import Rates, inertial_point, integrate

_TIME_WEIGHT = 0.1  # of a squared error in time, beside one in place: the Earth turns, and the Moon moves, slowly


def _updated(active: Mask, new: Num, old: Num) -> Num:
    """The other lanes keep their bits. So do the values once they have slopes, which are iterated after them."""
    chosen = where(active, new, old)
    return Dual(old.value, chosen.slopes) if isinstance(old, Dual) else chosen


def _time_at(block: PicardBlock, node: Index, y: list[Num], x: time_element.Planar, start_k: Num, start: Num) -> Num:
    """The forces are made ready for it."""
    scaled = block.scaled_time(y, x, start_k) + block.mu * block.nodes.constant(node, ANGLE)
    time = block.rows[Row.TIME] + (start + scaled * (1.0 / (start_k * start_k * start_k)))
    # Fetching costs some 10%, and the seams between the polynomials show only at the tightest tolerances.
    staying = (block.rows[Row.PERIOD] < 0.8 * SEGMENT) & (block.settings[Setting.TOLERANCE] > 5e-11)
    for force, own in block.forces():
        force.fetch(where(staying, block.rows[Row.TIME], plain(time)), own)
    return time


def _find_light(block: PicardBlock, shadow: Shadow) -> None:
    model, revolution, values, k = block.model, block.revolution(), block.values, block.k[0]
    with loop(0, block.nodes.count) as node:
        y, angle = (values + node * model.integrated).read(model.integrated), block.nodes.turn(node)
        x, q = revolution.planar(y, angle), revolution.axes(y[: model.elements], angle)[0]
        shadow.observe(node, q, x.u, _time_at(block, node, y, x, k, block.time_remainder[0]))
    shadow.weigh()


def _held_rates(equations: Rates, inertial: Vector, y: list[Num], angle: Turn) -> list[Num]:
    """What the whole acceleration adds to the zonal forces' rates."""
    block, revolution = equations.block, equations.revolution
    x, (k, stretch) = revolution.planar(y, angle), block.k_of(y, equations.k)
    (q, ahead), zonal = revolution.axes(y[: block.model.elements], angle), equations.zonal_pull(y, angle)
    total = Vector(*(inertial.dot(axis) for axis in (q, ahead, q.cross(ahead))))
    (whole, seconds), (part, _) = equations.under(total, y, angle), equations.under(zonal, y, angle)
    k_rate = ((total.x - zonal.x) * x.w - (total.y - zonal.y) * x.across) * (seconds / k)
    *rates, _, time_rate = (a - b for a, b in zip(whole, part, strict=True))
    return [*rates, k_rate, time_rate - time_element.periodic_by_k(x, k, block.mu) * (k_rate * stretch)]


def _evaluate(block: PicardBlock, active: Mask, draft: Index) -> None:
    """Fill `fresh`, in order of time."""
    model, nodes, equations, values, fresh = block.model, block.nodes, Rates(block), block.values, block.fresh
    revolution, count, last = equations.revolution, model.integrated, plain_rows(3)
    smooth, fields = by_repeating(list(block.forces()))
    if shadow := Shadow.of(block):
        shadow.ignore()
        with if_positive(1 - draft):
            _find_light(block, shadow)
    with loop(0, nodes.count) as node:
        y, angle = (values + node * count).read(count), nodes.turn(node)
        time = _time_at(block, node, y, revolution.planar(y, angle), equations.k, block.time_remainder[0])
        at = inertial_point(revolution, y[: model.elements], angle, time)
        at.draft, at.light = draft, shadow and shadow.light[node]
        inertial = (field := pull(fields, at)) + pull(smooth, at)
        if trace().slopes:
            chain = Chain()
            rates = _held_rates(equations, inertial, chain.read(values + node * count, count), angle)
            chain.write(fresh + node * count, rates)
        else:
            (fresh + node * count).write(_held_rates(equations, inertial, y, angle))
        last[0], last[1], last[2] = map(plain, field)
    if fields and not trace().slopes:
        with without_slopes():
            rest = Vector(last[0], last[1], last[2]) - pull(
                block.zonal_forces(), _last_point(block, block.values.plain())
            )
        for axis, component in enumerate(rest):
            block.last_pull[axis] = where(active, component, block.last_pull[axis])


def _last_point(block: PicardBlock, values: Numbers) -> Point:
    """At the last node. Its time is right but for a constant."""
    model, revolution, node, start_k = block.model, block.plain_revolution(), block.nodes.count - 1, plain(block.k[0])
    y, angle = (values + node * model.integrated).read(model.integrated), block.nodes.turn(node)
    scaled = block.scaled_time(y, revolution.planar(y, angle), start_k)
    return inertial_point(revolution, y[: model.elements], angle, scaled / (start_k * start_k * start_k))


def missed_work(block: PicardBlock) -> Num:
    """The energy that a field gives the orbit beyond what it gave where it was evaluated.

    Over the turning ground, its work depends only on where the path ends. So the error of holding it
    is mostly the work from the one end to the other.
    """
    with without_slopes():
        held, now = _last_point(block, block.anchor), _last_point(block, block.values.plain())
        ground = Vector(0.0, 0.0, ROTATION).cross(now.position) * (now.time - held.time)
        return Vector(*(block.last_pull[axis] for axis in range(3))).dot(now.position - held.position - ground)


def hold(block: PicardBlock, active: Mask, draft: Index) -> None:
    """Evaluate the forces at the values, for the active lanes."""
    model, nodes, count, held, fresh = block.model, block.nodes, block.model.integrated, block.held, block.fresh
    _evaluate(block, active, draft)
    values, anchor = block.values.plain(), block.anchor
    if not trace().slopes:
        with if_positive(1 - draft), loop(0, nodes.count * count) as place:
            anchor[place] = where(active, values[place], anchor[place])

    def fold(variables: range) -> None:
        with loop(0, nodes.pairs) as pair:
            for k in variables:
                a, b = fresh[pair * count + k], fresh[nodes.mirror(pair) * count + k]
                for place, value in ((pair * (2 * count) + k, a + b), (pair * (2 * count) + count + k, a - b)):
                    held[place] = _updated(active, value, held[place])

    # k has no zonal rate, so it is final now, and with it the change of the period.
    fold(range(count - 1))
    integrate(block, held, fresh, [model.elements])
    with loop(0, nodes.count) as node:
        k = fresh[node * count + model.elements]
        gain = (block.k[0] - k) / k
        fresh[node * count + count - 1] = fresh[node * count + count - 1] + (block.mu * gain) * (
            3.0 + gain * (3.0 + gain)
        )
    fold(range(count - 1, count))


def squared_drift(block: PicardBlock) -> Num:
    """The mean square of how far the values are from those at which the forces were evaluated."""
    count, values, anchor = block.model.integrated, block.values.plain(), block.anchor
    squares = plain_rows(count)
    with loop(0, block.nodes.count) as node:
        for k in range(count):
            gap = values[node * count + k] - anchor[node * count + k]
            squares[k] = squares[k] + gap * gap
    weights = [1.0] * (count - 1) + [_TIME_WEIGHT]
    return sum((weights[k] * block.scales[k] * squares[k] for k in range(count)), 0.0) / block.nodes.count.number()


def forget(block: PicardBlock) -> None:
    """Leave only the zonal part of the last revolution's rates to extrapolate."""
    rates, held = block.rates(1), block.held
    with loop(0, block.nodes.count * block.model.integrated) as place:
        rates[place] = rates[place] - held[place]
