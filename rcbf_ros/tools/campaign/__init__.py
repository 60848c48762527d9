"""A seeded campaign against a user's own parameters: `rcbf verify`. None of it needs ROS."""
