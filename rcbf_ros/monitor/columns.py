"""The columns of a block of the yaw model. Each is a mean over the block."""

# The model's yaw rate at a gain of 1: for the command, for its size, for a radian of trim, for the
# command with no delay and no lag, and for the command two blocks later than stated.
SIGNED, SIZE, UNIT, PROMPT, LATE = range(5)
MEASURED, SPEED, SLOPE = range(5, 8)  # the true yaw rate, the speed, and the slope of SIGNED
