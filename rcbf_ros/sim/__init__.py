"""Plants, actuators, drivers and scenarios. No ROS."""
