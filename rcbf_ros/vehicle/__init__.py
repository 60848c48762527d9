"""The bicycle model, the path and the steering filter. No ROS."""
