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
    # The orbit goes on from where it is:
    NEEDS_COWELL = -1  # its variables have broken down
    NEEDS_PAIR = -2  # whole revolutions do not suit it
    NEEDS_NODES = -3  # in a block of orbits with its count of nodes
    NEEDS_HEAD = -4  # the same, once a pair has written the outputs too early to be worth a revolution


class Setting(IntEnum):
    """Places in the array of numbers that hold for a whole call."""

    MU = 0
    TOLERANCE = 1
    FIXED_STEP = 2  # 0 for adaptive steps
    MIN_RADIUS = 3
    MAX_STEPS = 4
    DIRECTION = 5  # +1 or -1
    NODE_TABLES = 6  # the address of the addresses of the collocation tables, by count of nodes
    PATIENCE = 7  # revolutions are taken where they cost at most about this many times what DOP853 would
    TABLES = 8  # from here on, the address of each force's table


class Row(IntEnum):
    """The first rows of a block's workspace. Each holds one double per lane; flags are 0 or 1."""

    LIVE = 0  # the lane holds an orbit
    FRESH = 1  # that orbit was just loaded
    ACCEPTED = 2  # the last step was good
    NEAR_GROUND = 3  # the last step may hide an impact
    FAULT = 4  # a Code
    STEPS = 5  # attempted so far
    EVALUATIONS = 6  # so far
    FIRST_TIME = 7  # when the orbit was loaded
    TIME = 8  # at the start of the last step
    REACHED = 9  # time at the end of the last good step
    DUE = 10  # time of the next output, or END
    END = 11  # the time to stop at
    # Runge-Kutta steps only:
    STEP = 12  # the last step, signed
    NEXT_STEP = 13  # unsigned
    MEMORY = 14  # of the step controller
    # Revolutions only:
    NODES = 15  # that the orbit has
    WANTED = 16  # the nodes that it should go on with, if it leaves
    PERIOD = 17  # s
    INPUT = 18  # from here on: a Record, for input, SAMPLE_DUE and RELEASE; then the force parameters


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

    BEGIN = 0  # start the FRESH lanes; returns the bits of those that cannot go on
    STEP = 1  # returns the bits of the lanes that need the loop's attention
    INTERPOLATE = 2
    SAMPLE = 3  # one lane at many times
    SAMPLE_DUE = 4  # each lane at its DUE time
    RELEASE = 5  # give the state at the start of a step that failed
    ASSESS = 6  # revolutions only: in place of BEGIN, say how each orbit should go on
