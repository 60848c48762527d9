# Every obstacle that is known. Each message replaces the last; an empty one means a clear road.

std_msgs/Header header  # when they were seen, and the frame of their positions
Obstacle[] obstacles
