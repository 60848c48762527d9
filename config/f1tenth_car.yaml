# A real F1TENTH car under f1tenth_stack. The mass and the tyres are the gym's, and the sector, the
# delay and the brakes are guesses: measure your own.
safety_filter:
  ros__parameters:
    rate: 40.0
    vehicle:
      mass: 3.74
      yaw_inertia: 0.04712
      front_axle: 0.15875
      rear_axle: 0.17145
      front_stiffness: 94.3
      rear_stiffness: 100.9
      length: 0.58
      width: 0.31
      grip: 7.0
      height: 0.074
    # The servo's limits in vesc.yaml leave this angle.
    # The offset allows for a trim of a degree or so, which a servo set by eye usually has.
    actuator: {sector: [0.7, 1.2], offset: 0.025, delay: 0.06, lag: 0.08, max_angle: 0.26, max_rate: 3.2}
    braking: {deceleration: 2.5, delay: 0.15, acceleration: 9.51}
    lookahead: {horizon: 3.0, comfort: 6.0, margin: 0.03, reserve: 0.1}
    traffic: {deceleration: 5.0, keeps_side: false}   # a guess at the best brakes on the track
    path: {follow_heading: true}
    # base_link is on the rear axle. Up to Humble, vesc_to_odom negates the speed. If your /odom
    # runs forward as the car does, set `reversed` to false; the filter stops if it is wrong.
    odometry: {centre_x: 0.17145, lateral_velocity: model, reversed: true}
    # vesc_to_odom works its yaw out from the steering command, so the VESC's gyro takes its place.
    # Remap imu to /sensors/imu/raw. If the driver writes deg/s, set `scale` to 57.3.
    imu: {enabled: true}
    scan: {enabled: true, resolution: 0.04}
    mount: {frame: laser, x: 0.27}
    command:
      type: ackermann_msgs/msg/AckermannDriveStamped
      steering_field: drive.steering_angle
      speed_field: drive.speed
