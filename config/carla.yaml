# A mid-size car in CARLA's ROS bridge. The vehicle and the actuator are typical values: take the
# mass and the wheels' max_steer_angle from your vehicle_info topic, and measure the rest.
safety_filter:
  ros__parameters:
    use_sim_time: true   # the bridge stamps with simulated time
    rate: 20.0
    vehicle:
      mass: 1845.0
      yaw_inertia: 3200.0
      front_axle: 1.45
      rear_axle: 1.55
      front_stiffness: 130000.0
      rear_stiffness: 140000.0
      length: 4.8
      width: 2.1
      grip: 9.5
    # CARLA steers less at speed, which the low end of the sector allows for.
    actuator: {sector: [0.6, 1.05], delay: 0.05, lag: 0.05, max_angle: 0.7}
    braking: {deceleration: 7.0, delay: 0.15, acceleration: 5.0}   # at full brake and throttle
    traffic: {deceleration: 7.0}   # a hard stop on a dry road
    lookahead: {margin: 0.1, reserve: 0.6, prefer: brake}
    path: {follow_heading: true}
    objects: {type: derived_object_msgs/msg/ObjectArray, max_height: 2.2}
    sensors:   # the lidar of carla_spawn_objects' objects.json
      lidar:
        type: cloud
        mount: [0.0, 0.0, 2.4, 0.0, 0.0, 0.0]
        min_height: 0.4
        max_height: 2.2
        max_range: 50.0
        max_slope: 0.15
    command:
      type: carla_msgs/msg/CarlaEgoVehicleControl
      steering_field: steer
      steering_scale: -0.8185   # -1 / max_steer_angle of 70 degrees: positive is to the right
      speed_field: throttle
      brake_field: brake
      reverse_field: reverse
      stop: ["brake=1"]
