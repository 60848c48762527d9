# A lap of a closed track of varying width, with obstacles, an actuator that switches between the
# ends of its sector, and a driver who aims at every obstacle.
scenario:
  ros__parameters:
    format_version: 1
    title: A lap with a driver who aims at the obstacles
    runs:
      none: {safety_filter: {method: none}}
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
      length: 4.5
      width: 1.8
      grip: 8.0
    actuator: {sector: [0.8, 1.15], delay: 0.06, lag: 0.05, max_angle: 0.5, max_rate: 0.8}
    braking: {deceleration: 6.0, delay: 0.1}
    path: {file: circuit.csv}

simulator:
  ros__parameters:
    start: {speed: 12.0}
    end: 620.0
    duration: 90.0
    obstacles: {s: [110.0, 250.0, 400.0, 540.0], e: [0.5, -1.0, 1.0, 0.0], radius: [0.8, 0.8, 0.8, 0.8]}
    nonlinearity: {kind: switching, period: 2.0}
    driver: {kind: ram, effort: 10000.0, speed: 22.0, cornering: 2.5}
