"""The memory that the stepping loop shares with the vector routines."""

from enum import IntEnum


class Code(IntEnum):
    """How an orbit ended."""

    OK = 0
    IMPACT = 1
    INVALID_STATE = 2
    MAX_STEPS = 3
    STEP_TOO_SMALL = 4
    STEP_TOO_LARGE = 5
    NEEDS_COWELL = -1  # the variables have broken down: go on from here in Cowell's equations


class Setting(IntEnum):
    """Places in the array of numbers that hold for a whole call."""

    MU = 0
    TOLERANCE = 1
    FIXED_STEP = 2  # 0 for adaptive steps
    MIN_RADIUS = 3
    MAX_STEPS = 4
    DIRECTION = 5  # +1 or -1
    END_TIME = 6
    TABLES = 7  # from here on, the address of each force's table


class Row(IntEnum):
    """The first rows of a block's workspace. Each holds one double per lane; flags are 0 or 1."""

    LIVE = 0  # the lane holds an orbit
    FRESH = 1  # that orbit was just loaded
    ACCEPTED = 2  # the last step was good
    NEAR_GROUND = 3  # the last step may hide an impact
    FAULT = 4  # a Code
    STEPS = 5  # attempted so far
    FIRST_TIME = 6  # when the orbit was loaded
    TIME = 7  # at the start of the last step
    REACHED = 8  # time at the end of the last good step
    DUE = 9  # time of the next output, or the end
    STEP = 10  # the last step, signed
    NEXT_STEP = 11  # unsigned
    MEMORY = 12  # of the step controller
    INPUT = 13  # from here on: a Record, for input and for SAMPLE_DUE; then the force parameters


class Record(IntEnum):
    """What is read for an orbit and written at each time. The value is its length in doubles."""

    STATE = 6
    STATE_AND_ANGLE = 7  # the angle swept so far; NaN from a formulation in time
    STATE_AND_STM = 42  # the transition matrix, by rows

    @property
    def slopes(self) -> int:
        return 6 if self is Record.STATE_AND_STM else 0


class Routine(IntEnum):
    """Places in the array of a model's compiled routines."""

    BEGIN = 0
    STEP = 1
    INTERPOLATE = 2
    SAMPLE = 3
    SAMPLE_DUE = 4
