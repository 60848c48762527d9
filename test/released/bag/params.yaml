"safety_filter":
  ros__parameters:
    "method": "lookahead"
    "rate": 50.0
    "vehicle.mass": 1670.0
    "vehicle.yaw_inertia": 2100.0
    "vehicle.front_axle": 0.99
    "vehicle.rear_axle": 1.7
    "vehicle.front_stiffness": 123200.0
    "vehicle.rear_stiffness": 104200.0
    "vehicle.radius": 1.0
    "vehicle.grip": 7.0
    "actuator.sector": [0.7, 1.3]
    "actuator.delay": 0.06
    "actuator.lag": 0.05
    "actuator.max_angle": 0.1
    "actuator.max_rate": 0.4
    "road.left": 5.5
    "road.right": 5.5
    "lockstep": true
    "autostart": true
