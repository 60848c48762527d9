"""The bicycle model, and the filters of a steered vehicle. No ROS."""
