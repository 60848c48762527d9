"""A user's own system x' = f(x) + g(x) v, and its filter. No ROS."""
