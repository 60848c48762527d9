# A box that may move, in the frame of its ObjectArray.

uint8 UNKNOWN=0  # taken for a person if it is of that size
uint8 PERSON=1
uint8 OTHER=2

uint64 id                       # the same in every message, for as long as it is the same object
uint8 kind
geometry_msgs/Point position    # m, the centre at the array's stamp
float64 yaw                     # rad, of its length
geometry_msgs/Vector3 size      # m: length, width and height. A width of 0 makes it a cylinder.
geometry_msgs/Vector3 velocity  # m/s over the ground, along the axes of that frame
float64 velocity_error          # m/s, the most by which that is wrong. 0 if it is not known.
