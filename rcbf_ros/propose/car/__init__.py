"""Proposes the steering, the speed and the stop of a car that can brake."""
