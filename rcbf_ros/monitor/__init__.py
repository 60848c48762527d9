"""Holds what the vehicle does against what its parameters say. See docs/monitors.md."""
