"""The columns of a block of the yaw model. Each is a mean over the block."""

# The model's yaw rate at a gain of 1: for the command, for its size, for a radian of trim, and for
# the command with no delay and no lag.
SIGNED, SIZE, UNIT, PROMPT = range(4)
MEASURED, SPEED, SLOPE = range(4, 7)  # the true yaw rate, the speed, and the slope of SIGNED
