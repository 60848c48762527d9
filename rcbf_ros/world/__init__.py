"""Motion, odometry, paths and obstacles: what a car and a robot both need. No ROS."""
