# For hardware in the loop: a sedan at 20 m/s whose driver aims at three obstacles, in real time.
scenario:
  ros__parameters:
    format_version: 1
    title: A bench run in real time, clean and with faults
    runs:
      clean: {simulator: {faults: {kind: []}}}
      faults:
        simulator:
          faults:
            kind:     [dropout, delay, noise, weaken]
            start:    [1.0,     7.0,   11.0,  13.0]
            duration: [0.5,     2.0,   2.0,   2.0]
            size:     [0.0,     0.05,  0.02,  0.9]

safety_filter:
  ros__parameters:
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
    actuator: {sector: [0.7, 1.3], delay: 0.08, lag: 0.05, max_angle: 0.15, max_rate: 0.5}
    road: {left: 6.0, right: 6.0}
    braking: {deceleration: 5.0, delay: 0.1}
    lookahead: {margin: 0.1}

simulator:
  ros__parameters:
    start: {speed: 20.0}
    end: 360.0
    duration: 25.0
    plant: {friction: 9.0}
    actuator: {delay: 0.07}   # the filter's delay must cover the round trip too
    obstacles: {s: [100.0, 210.0, 320.0], e: [-0.4, 0.6, 0.0], radius: [1.0, 1.0, 1.0]}
    nonlinearity: {kind: varying, period: 3.0}
    driver: {kind: ram, effort: 20000.0}
