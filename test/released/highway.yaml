# A sedan at 100 km/h meets two stalled vehicles. Its steering has the limits and the delay of a
# real one, and its actuator does the worst that the sector allows.
scenario:
  ros__parameters:
    format_version: 1
    title: A highway at 100 km/h, with steering limits, delay and the worst-case actuator
    runs:
      none: {safety_filter: {method: none}}
      ecbf: {safety_filter: {method: ecbf}}
      recbf: {safety_filter: {method: recbf}}
      lookahead: {safety_filter: {method: lookahead}}

safety_filter:
  ros__parameters:
    method: lookahead
    rate: 50.0
    vehicle:
      mass: 1670.0
      yaw_inertia: 2100.0
      front_axle: 0.99
      rear_axle: 1.7
      front_stiffness: 123200.0
      rear_stiffness: 104200.0
      radius: 1.0
      grip: 7.0
    actuator: {sector: [0.7, 1.3], delay: 0.06, lag: 0.05, max_angle: 0.1, max_rate: 0.4}
    road: {left: 5.5, right: 5.5}

simulator:
  ros__parameters:
    start: {s: 0.0, speed: 28.0}
    end: 330.0
    plant: {friction: 9.0}
    obstacles: {s: [120.0, 240.0], e: [-0.3, 0.8], radius: [1.2, 1.2]}
    nonlinearity: {kind: worst}
    driver: {effort: 100000.0}
