# Autoware's sample vehicle. Its size, and its steering's delay and lag, are from Autoware's
# description; the mass, the tyres and the sector are typical values, so replace them with your own.
safety_filter:
  ros__parameters:
    rate: 30.0
    vehicle:
      mass: 2100.0
      yaw_inertia: 3900.0
      front_axle: 1.25
      rear_axle: 1.54
      front_stiffness: 150000.0
      rear_stiffness: 160000.0
      length: 4.89
      width: 1.9
      centre: -0.195
      grip: 6.8   # which leaves 4.6 to turn with; vehicle_cmd_gate allows 4 to 5, by speed
    # The gate allows a lateral jerk of 7.
    actuator:
      {sector: [0.85, 1.1], delay: 0.24, lag: 0.27, max_angle: 0.6, max_rate: 0.8, max_jerk: 6.5}
    # As the trajectory follower's emergency stop. The delay includes half of the gate's ramp of
    # 5 m/s^3, from the most that the car speeds up by.
    braking: {deceleration: 5.0, delay: 0.9, acceleration: 3.0}
    traffic: {deceleration: 7.0}   # a hard stop on a dry road. Add `range`, from your perception.
    lookahead: {horizon: 8.0, margin: 0.1, reserve: 0.6, prefer: brake}
    objects: {type: autoware_perception_msgs/msg/PredictedObjects, max_height: 2.8}
    # The lane's bounds are road edges while they come. They stop coming in a car park.
    path: {topic: true, type: autoware_planning_msgs/msg/Path, timeout: 1.0, follow_heading: true}
    odometry: {centre_x: 1.54, lateral_velocity: model}   # base_link is on the rear axle
    command:
      type: autoware_control_msgs/msg/Control
      steering_field: lateral.steering_tire_angle
      speed_field: longitudinal.velocity
      acceleration_field: longitudinal.acceleration
      override:
        - longitudinal.is_defined_acceleration=true
        - longitudinal.is_defined_jerk=false
        - lateral.is_defined_steering_tire_rotation_rate=false
      stop: ["longitudinal.acceleration=-5.0"]
