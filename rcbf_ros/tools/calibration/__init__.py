"""From a log of commands and responses to a vehicle's parameters."""

COVERAGE, YAW_COVERAGE = 0.999, 0.95  # of the samples, by default: of a wheel angle, of a yaw rate
