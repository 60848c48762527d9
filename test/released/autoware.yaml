# Autoware's sample vehicle. Its size, and its steering's delay and lag, are from Autoware's
# description; the mass, the tyres and the sector are typical values, so replace them with your own.
# It knows of no hazard until you give it obstacles, or a path with edges.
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
      grip: 4.0   # vehicle_cmd_gate allows 4 to 5, by speed
    # A vehicle_cmd_gate after the filter also limits lateral jerk, which is not modelled here.
    actuator: {sector: [0.85, 1.1], delay: 0.24, lag: 0.27, max_angle: 0.6, max_rate: 0.8}
    braking: {deceleration: 2.4, delay: 0.7}   # with the gate's ramp of 5 m/s^3, from +1 m/s^2
    lookahead: {horizon: 8.0, margin: 0.1, reserve: 0.6}
    path: {follow_heading: true}
    odometry: {centre_x: 1.54, lateral_velocity: model}   # base_link is on the rear axle
    command:
      type: autoware_control_msgs/msg/Control
      steering_field: lateral.steering_tire_angle
      speed_field: longitudinal.velocity
      stop:   # the same as Autoware's own emergency stop
        - longitudinal.acceleration=-2.4
        - longitudinal.is_defined_acceleration=true
