"""From a log of commands and responses to the `actuator` parameters."""
