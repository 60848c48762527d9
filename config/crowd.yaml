# A robot crosses a street of people, whom it sees only as legs in its scan. Nobody steps aside.
scenario:
  ros__parameters:
    format_version: 1
    title: A robot crosses a street of people, with the worst-case actuator
    runs:
      none: {safety_filter: {method: none}}
      untracked: {safety_filter: {tracking: {enabled: false}}}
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
      speed_sector: [0.8, 1.2]
      turn_sector: [0.7, 1.3]
      delay: 0.1
    scan: {enabled: true, resolution: 0.05}

simulator:
  ros__parameters:
    duration: 45.0
    driver: {x: 10.0, y: 0.0, speed: 0.9}
    people:
      x:  [2.0,  2.9,  3.6,  4.4,  5.3,  6.0,  6.9,  7.6,  8.4,  14.0]
      y:  [-2.6, 3.9,  -5.6, 5.2,  -7.9, 8.6,  -7.0, 9.0,  -12.0, 1.3]
      vx: [0.0,  0.05, 0.0,  -0.1, 0.0,  0.0,  0.1,  0.0,  0.0,  -0.9]
      vy: [1.2,  -1.3, 1.5,  -1.1, 1.4,  -1.4, 1.0,  -1.2, 1.4,  0.0]
