"""An OPM's manoeuvres (CCSDS 502.0-B-3, 3.2.4), and those of many objects as one list of forces."""

import math
from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from ..._earth.dates import Instant
from ..._earth.frames import to_gcrf
from ..._forces.base import Force
from ..._forces.maneuvers import Impulse, Thrust
from ..._model.burn import Burn
from .message import Message
from .values import LOCAL_AXES, parse_frame


def _burn(block: Message, message: Message, system: str) -> Burn:
    """With the mass that it uses in place of the share."""
    block.check()
    start = Instant.from_calendar(system, *block.date("MAN_EPOCH_IGNITION", system))
    if (duration := block.number("MAN_DURATION", "s")) < 0:
        raise ValueError("MAN_DURATION must not be negative")
    used = -block.number("MAN_DELTA_MASS", "kg") if block.values.get("MAN_DELTA_MASS") else 0.0
    if used < 0:
        raise ValueError("MAN_DELTA_MASS must not be positive")
    dv, name = np.array([block.number(f"MAN_DV_{k}", "km/s") for k in (1, 2, 3)]), block.text("MAN_REF_FRAME")
    if axes := LOCAL_AXES.get(name.upper()):
        return Burn(start, duration, axes.removeprefix("turning "), dv, used)
    if (frame := parse_frame(name)) == "itrf" and duration:
        raise ValueError("a finite manoeuvre in ITRF is not supported")
    date = message.frame_date(frame, system)
    when = (Instant.from_calendar(system, *date) if date else start) + np.zeros(1)
    return Burn(start, duration, "inertial", to_gcrf(frame, when, np.r_[dv, 0, 0, 0][None])[0, :3], used)


def read_burns(message: Message, epoch: Instant, system: str) -> tuple[Burn, ...]:
    """In order of time. Raises, since an orbit without one of them would be wrong."""
    burns = []
    for block in message.maneuvers:
        try:
            burns.append(_burn(block, message, system))
        except ValueError:
            message.last_line = block.last_line
            raise
        if burns[-1].start - epoch < 0:
            text = f"the manoeuvre at {block.values['MAN_EPOCH_IGNITION'][:40]} is before the EPOCH"
            message.doubts.append((block.line, f"{text}, so the state is taken to hold it already"))
    burns.sort(key=lambda burn: burn.start - epoch)
    if not (mass := message.number("MASS", "kg") if message.values.get("MASS") else 0.0):
        return tuple(burn._replace(mass_loss=0.0) for burn in burns)
    # MASS is that at the epoch, which may fall within a burn.
    mass += sum(own.mass_loss * np.clip((epoch - own.start) / (own.duration or 1e-9), 0, 1) for own in burns)
    for place, burn in enumerate(burns):
        if burn.mass_loss >= mass:
            raise ValueError("the manoeuvres use up more than the MASS")
        burns[place], mass = burn._replace(mass_loss=burn.mass_loss / mass), mass - burn.mass_loss
    return tuple(burns)


def as_forces(burns: list[tuple[Burn, ...]], origin: Instant) -> Iterator[Force]:
    """The objects' first burns of one kind make one force, their second another, and so on."""
    slots: dict[tuple[int, bool, str], dict[int, Burn]] = defaultdict(dict)
    for row, own in enumerate(burns):
        for place, burn in enumerate(own):
            slots[place, burn.duration > 0, burn.frame][row] = burn
    for (_, finite, frame), members in sorted(slots.items()):
        (start, duration, loss), dv = np.tile([[math.inf], [1.0], [0.0]], len(burns)), np.zeros((len(burns), 3))
        for row, burn in members.items():
            start[row], duration[row], loss[row], dv[row] = burn.start - origin, burn.duration, burn.mass_loss, burn.dv
        if not finite:
            yield Impulse(start, dv, frame)
            continue
        # By the rocket equation, the acceleration at the start is this share of the mean.
        share = np.divide(loss, -np.log1p(-loss), out=np.ones(len(loss)), where=loss > 0)
        yield Thrust(dv * (share / duration)[:, None], frame, start, start + duration, loss)
