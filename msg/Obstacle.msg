# A vertical cylinder that moves at constant velocity, in the frame of its ObstacleArray.

geometry_msgs/Point position    # m, the centre at the array's stamp
geometry_msgs/Vector3 velocity  # m/s over the ground, along the axes of that frame
float64 radius                  # m, without the vehicle's own size
