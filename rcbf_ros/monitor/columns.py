"""The columns of a block of the yaw model."""

# A block holds means, in rad/s: the model's answer to the command at a gain of 1, to the command's
# size, and to a radian of trim. Then come the measured yaw rate, the speed, and the slope of SIGNED.
SIGNED, SIZE, UNIT, MEASURED, SPEED, SLOPE = range(6)
