# The F1TENTH gym's car. Obstacles, and the track's walls, come from the laser scanner.
safety_filter:
  ros__parameters:
    rate: 40.0
    vehicle:
      mass: 3.74
      yaw_inertia: 0.04712
      front_axle: 0.15875
      rear_axle: 0.17145
      front_stiffness: 94.3   # friction * stiffness coefficient * axle load
      rear_stiffness: 100.9
      # The body is 0.58 m long. The gym also counts a hit 0.165 m ahead of the scanner.
      length: 0.73
      centre: 0.075
      width: 0.31
      grip: 10.3
      height: 0.074
    # The sector, the delay and the brakes are guesses: measure your own.
    actuator: {sector: [0.75, 1.1], delay: 0.05, lag: 0.03, max_angle: 0.4189, max_rate: 3.2}
    braking: {deceleration: 4.0, delay: 0.1, acceleration: 9.51}
    lookahead: {horizon: 3.0, comfort: 9.0, margin: 0.01, reserve: 0.1}
    traffic: {deceleration: 9.51, keeps_side: false}   # the gym's hardest braking
    path: {follow_heading: true}   # with a centre line in the odometry's frame, give `file` instead
    # The gym's base_link is the centre of gravity. f1tenth_car.yaml is for the real car.
    odometry: {centre_x: 0.0, lateral_velocity: model}
    scan: {enabled: true, resolution: 0.04}
    mount: {frame: ego_racecar/laser, x: 0.275}   # used where tf has no static transform
    command:
      type: ackermann_msgs/msg/AckermannDriveStamped
      steering_field: drive.steering_angle
      speed_field: drive.speed
