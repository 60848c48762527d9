"""Steering and slowing together: a command is safe if a stop can follow it. See guarantee.md."""
