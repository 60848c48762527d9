"""The velocity filter of a differential-drive robot. No ROS."""
