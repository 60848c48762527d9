# What the safety filter did on one tick. docs/node.md explains each reason.
# New reasons may be added: treat an unknown one by the flags below.

# The method's safety condition holds.
uint8 NOMINAL=0
uint8 ACTUATOR_LIMIT=1
uint8 OBSTACLE=2
uint8 ROAD_EDGE=3
uint8 MODEL_LIMIT=4
uint8 BLOCKED=5
uint8 STANDSTILL=6
uint8 CONSTRAINT=7

# The method cannot vouch for the command.
uint8 DISABLED=20
uint8 INFEASIBLE=21
uint8 NO_AUTHORITY=22
uint8 SOLVER_FAILURE=23
uint8 OUTSIDE_SAFE_SET=24
uint8 UNMODELLED=25
uint8 OUTSIDE_MODEL=26
uint8 REVERSING=27
uint8 LATE_TICK=28
uint8 ACTUATOR_MISMATCH=29
uint8 UNSEEN=30
uint8 IDLE=31

# An input or the filter itself failed. Each of these asks for a stop.
uint8 STATE_MISSING=40
uint8 STATE_STALE=41
uint8 STATE_FUTURE=42
uint8 STATE_INVALID=43
uint8 COMMAND_MISSING=44
uint8 COMMAND_STALE=45
uint8 COMMAND_FUTURE=46
uint8 COMMAND_INVALID=47
uint8 OBSTACLES_MISSING=48
uint8 OBSTACLES_STALE=49
uint8 OBSTACLES_FUTURE=50
uint8 OBSTACLES_INVALID=51
uint8 PATH_MISSING=52
uint8 PATH_INVALID=53
uint8 ZERO_QUATERNION=54
uint8 POSE_JUMP=55
uint8 TIME_REVERSED=56
uint8 UNKNOWN_FRAME=57
uint8 TOO_MANY_OBSTACLES=58
uint8 PATH_TOO_LONG=59
uint8 INTERNAL_ERROR=60
uint8 INACTIVE=61

std_msgs/Header header  # the time of the tick, and the frame of the state
string method           # the `method` parameter

bool guaranteed  # the method's safety condition holds for the published command
bool intervened  # `command` differs from `nominal`, or a car's speed was changed
bool stop        # the filter asks for a stop
bool shadow      # commands pass unchanged, and the rest says what the filter would have done
uint8 reason     # why it intervened, or why the guarantee is withdrawn
string detail    # the same for people; do not parse it

float64[] nominal  # one value per input, in SI units; [steering] for a car, [speed, turn rate] for a robot,
                   # and its sideways speed if it has that
float64[] command  # the filter's answer, likewise; in shadow mode, what it would have sent

# Both are +inf with no hazard, and NaN when they could not be computed.
float64 barrier  # the least barrier value: m for lookahead, and otherwise that of h
float64 margin   # how far the safety condition is from failing: m for lookahead, or as the input

float64 state_age   # s, from the state's stamp to this tick
float64 solve_time  # s of wall time spent on the decision
