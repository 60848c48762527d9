# A town car whose driver heeds nothing: a parked car with another oncoming, someone crossing,
# and a slower car that brakes to a stop. Steering and brakes are slow, as in config/autoware.yaml.
scenario:
  ros__parameters:
    format_version: 1
    title: Town traffic, with a driver who speeds up and heeds nothing
    runs:
      none: {safety_filter: {method: none}, simulator: {end: 340.0}}
      lookahead: {safety_filter: {method: lookahead}}

safety_filter:
  ros__parameters:
    method: lookahead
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
      grip: 4.0
    actuator: {sector: [0.85, 1.1], delay: 0.24, lag: 0.27, max_angle: 0.6, max_rate: 0.8}
    braking: {deceleration: 2.4, delay: 0.7, acceleration: 2.0}
    lookahead: {horizon: 8.0, margin: 0.1, reserve: 0.6}
    road: {left: 5.25, right: 1.75}

simulator:
  ros__parameters:
    start: {speed: 5.0}
    duration: 45.0
    obstacles:   # parked, oncoming, crossing, slower, and one that waits beside it
      s:         [60.0,  150.0, 150.0, 120.0, 312.0]
      e:         [-0.5,  3.5,   -24.0, 0.0,   3.5]
      radius:    [1.0,   1.0,   0.4,   1.0,   1.0]
      s_dot:     [0.0,   -10.0, 0.0,   7.0,   0.0]
      e_dot:     [0.0,   0.0,   1.2,   0.0,   0.0]
      brakes_at: [0.0,   0.0,   0.0,   26.0,  0.0]
      braking:   [0.0,   0.0,   0.0,   2.4,   0.0]
    nonlinearity: {kind: worst}
    driver: {effort: 3000.0, speed: 10.0, times: [12.0], speeds: [14.0]}
