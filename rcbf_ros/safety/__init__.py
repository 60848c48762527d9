"""SafetyFilter: inputs, watchdogs and one tick, for any kind of system. Time is an argument."""
