# A robot heads straight for its goal through clutter that only its scanner sees. Its wheels push it
# toward the nearest obstacle as hard as their sectors allow.
scenario:
  ros__parameters:
    format_version: 1
    title: A differential-drive robot in clutter, with the worst-case actuator
    runs:
      none: {safety_filter: {method: none}}
      lookahead: {safety_filter: {method: lookahead}}

safety_filter:
  ros__parameters:
    system: differential_drive
    rate: 20.0
    robot:
      radius: 0.25
      deceleration: 1.5
      turn_deceleration: 6.0
      max_speed: 1.0
      max_turn: 1.5
      speed_sector: [0.7, 1.3]
      turn_sector: [0.6, 1.4]
      delay: 0.1
    scan: {enabled: true, resolution: 0.05}

simulator:
  ros__parameters:
    duration: 40.0
    driver: {x: 10.0, y: 0.0}
    obstacles:
      x: [2.0, 3.5, 4.2, 5.5, 6.0, 7.5, 8.0, 3.0]
      y: [0.0, 1.6, -0.9, 0.4, -1.8, -0.3, 1.5, -1.9]
      radius: [0.4, 0.4, 0.35, 0.5, 0.4, 0.35, 0.4, 0.3]
