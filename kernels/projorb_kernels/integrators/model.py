"""What every integrator has: the choices that select its code, and a view of one block of orbits."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate

from ..forces.base import Force, Inputs
from ..formulations import FORMULATIONS
from ..formulations.base import Arc
from ..lanes.duals import plain
from ..lanes.memory import Index, Memory, Numbers, Rows
from ..lanes.values import Mask, Num
from ..runtime.caching import cpu, native_width
from .layout import Record, Row, Setting


def block_width() -> int:
    """Orbits in a block. Two registers' worth keeps the arithmetic units busy.

    Zen 4 takes two turns over each AVX-512 register, so there one does.
    """
    return 8 if cpu()[1] == "znver4" else max(8, 2 * native_width())


@dataclass(frozen=True)
class Model(ABC):
    formulation: str
    forces: tuple[Force, ...]
    width: int  # orbits in a block
    record: Record

    @property
    def arc(self) -> type[Arc]:
        return FORMULATIONS[self.formulation]

    @property
    def conservative(self) -> bool:
        return all(force.conservative for force in self.forces)

    @property
    @abstractmethod
    def sample_width(self) -> int:
        """Times that are sampled together."""

    @abstractmethod
    def own_parts(self) -> tuple[dict[str, int], dict[str, int]]:
        """The sizes of its parts of the workspace: those that hold plain rows, and those that carry slopes."""

    @cached_property
    def first_rows(self) -> dict[str, int]:
        """Where each part of a block's workspace starts; the last entry is its size."""
        rows, numbers = self.own_parts()
        sizes = {
            "input": int(self.record),
            "parameters": sum(force.parameter_count for force in self.forces),
            "kept": sum(force.kept_count for force in self.forces),
            **rows,
            **{name: count * (1 + self.record.slopes) for name, count in numbers.items()},
        }
        return dict(zip([*sizes, "end"], accumulate(sizes.values(), initial=int(Row.INPUT)), strict=True))


class Block:
    """Traced access to a workspace and the settings. With `column`, to one orbit in every lane."""

    def __init__(self, model: Model, work: Memory, settings: Memory, column: Index | None = None) -> None:
        self.model, self.settings = model, settings
        self.rows = Rows(work, model.width, column)
        self.mu = settings[Setting.MU]
        self.input = self.plain_part("input")

    def plain_part(self, name: str) -> Rows:
        return self.rows + self.model.first_rows[name]

    def part(self, name: str) -> Numbers:
        return Numbers(self.plain_part(name), 1 + self.model.record.slopes)

    def flag(self, row: Row) -> Mask:
        return self.rows[row] > 0.0

    def advance_time(self, remainder: Numbers, seconds: Num) -> None:
        """Compensated summation: millions of steps lose no time to rounding."""
        time, gain = self.rows[Row.TIME], remainder[0] + seconds
        self.rows[Row.TIME] = time + plain(gain)
        remainder[0] = gain - (self.rows[Row.TIME] - time)

    def is_due(self) -> Mask:
        """The live lanes whose last good step has passed their DUE time."""
        passed = self.settings[Setting.DIRECTION] * (self.rows[Row.REACHED] - self.rows[Row.DUE]) >= 0.0
        return passed & self.flag(Row.LIVE)

    def forces(self) -> Iterator[tuple[Force, Inputs]]:
        row, kept = self.model.first_rows["parameters"], self.model.first_rows["kept"]
        for place, force in enumerate(self.model.forces):
            table = Memory.at_address(self.settings.index(Setting.TABLES + place))
            parameters = [self.rows[row + k] for k in range(force.parameter_count)]
            yield force, Inputs(parameters, table, self.rows + kept, self.flag(Row.LIVE))
            row, kept = row + force.parameter_count, kept + force.kept_count
