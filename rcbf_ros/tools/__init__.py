"""Calibration, campaigns and replay, and the logs and reports that they share."""
