"""Declaring, reading and checking parameters."""
