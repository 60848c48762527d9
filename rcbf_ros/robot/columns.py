"""The columns of a robot's reach, which has a row for each step."""

BACK, AHEAD, RIGHT, LEFT = range(4)  # bounds on the centre's x and y, each from low to high
LOW, HIGH = range(4, 6)  # on the heading
EARLY, LATE = range(6, 8)  # when the step begins and ends
PACE, TURNING = range(8, 10)  # on the size of the speed and of the turn rate
COLUMNS = 10
