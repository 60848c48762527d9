# Every object that is seen. One that is missing from a message is remembered for a while.

std_msgs/Header header  # when they were seen, and the frame of their positions
Object[] objects
