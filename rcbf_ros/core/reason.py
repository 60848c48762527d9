"""Why the filter changed a command, or why it cannot vouch for one."""

from enum import Enum

_WITHDRAWN, _FAULTS = 20, 40  # where the second and the third group begin


class Reason(Enum):
    """The values are those of msg/FilterStatus.msg; docs/node.md explains each."""

    NOMINAL = 0
    ACTUATOR_LIMIT = 1
    OBSTACLE = 2
    ROAD_EDGE = 3
    MODEL_LIMIT = 4
    BLOCKED = 5
    STANDSTILL = 6
    CONSTRAINT = 7

    DISABLED = 20
    INFEASIBLE = 21
    NO_AUTHORITY = 22
    SOLVER_FAILURE = 23
    OUTSIDE_SAFE_SET = 24
    UNMODELLED = 25
    OUTSIDE_MODEL = 26
    REVERSING = 27
    LATE_TICK = 28
    ACTUATOR_MISMATCH = 29
    UNSEEN = 30
    IDLE = 31

    STATE_MISSING = 40
    STATE_STALE = 41
    STATE_FUTURE = 42
    STATE_INVALID = 43
    COMMAND_MISSING = 44
    COMMAND_STALE = 45
    COMMAND_FUTURE = 46
    COMMAND_INVALID = 47
    OBSTACLES_MISSING = 48
    OBSTACLES_STALE = 49
    OBSTACLES_FUTURE = 50
    OBSTACLES_INVALID = 51
    PATH_MISSING = 52
    PATH_INVALID = 53
    ZERO_QUATERNION = 54
    POSE_JUMP = 55
    TIME_REVERSED = 56
    UNKNOWN_FRAME = 57
    TOO_MANY_OBSTACLES = 58
    PATH_TOO_LONG = 59
    INTERNAL_ERROR = 60
    INACTIVE = 61

    def __init__(self, value: int) -> None:
        self.guaranteed = value < _WITHDRAWN  # the method's safety condition holds
        self.is_fault = value >= _FAULTS  # an input, or the filter itself, failed
