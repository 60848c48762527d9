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
      length: 0.58
      width: 0.31
      grip: 9.0
    # The sector, the delay and the brakes are guesses: measure your own. On a real car, the servo
    # limits in f1tenth_stack's vesc.yaml leave a max_angle of 0.26.
    actuator: {sector: [0.75, 1.1], delay: 0.05, lag: 0.03, max_angle: 0.4189, max_rate: 3.2}
    braking: {deceleration: 4.0, delay: 0.1}
    lookahead: {horizon: 3.0, comfort: 4.0, margin: 0.02, reserve: 0.2}
    path: {follow_heading: true}   # with a centre line in the odometry's frame, give `file` instead
    # The gym's base_link is the centre of gravity, and it scans from there. On a real car, set
    # centre_x to rear_axle, and the mount to your own, such as {frame: laser, x: 0.27}.
    odometry: {centre_x: 0.0, lateral_velocity: model}
    scan: {enabled: true, resolution: 0.25}
    mount: {frame: ego_racecar/laser, x: 0.0}   # used where tf has no static transform
    command:
      type: ackermann_msgs/msg/AckermannDriveStamped
      steering_field: drive.steering_angle
      speed_field: drive.speed
      stop: ["drive.acceleration=0"]   # to ackermann_msgs, 0 means as hard as possible
