"""Sectors, barriers, constraints and solvers. Knows no vehicle and no ROS."""
