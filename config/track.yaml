# The F1TENTH car on a walled track, which the filter knows only by its scan. The driver wants
# 8 m/s everywhere and ignores two posts, and the actuator switches between the ends of its sector.
scenario:
  ros__parameters:
    format_version: 1
    title: A reckless driver on a 1:10 track, guarded by a scan alone
    runs:
      none: {safety_filter: {method: none}, simulator: {duration: 2.5}}
      lookahead: {safety_filter: {method: lookahead}}

safety_filter:
  ros__parameters:
    method: lookahead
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
      grip: 10.3
      height: 0.074
    actuator: {sector: [0.75, 1.1], delay: 0.05, lag: 0.03, max_angle: 0.4189, max_rate: 3.2}
    braking: {deceleration: 4.0, delay: 0.1, acceleration: 5.0}
    lookahead: {horizon: 3.0, comfort: 9.0, margin: 0.02, reserve: 0.1}
    path: {follow_heading: true}
    scan: {enabled: true, resolution: 0.04}
    mount: {frame: laser, x: 0.275}

simulator:
  ros__parameters:
    path: {file: track.csv, follow_heading: false}
    scanner: {beams: 1080, noise: 0.005}
    start: {speed: 0.0}
    end: 34.0
    duration: 20.0
    plant: {friction: 10.3, acceleration: 5.0}
    obstacles: {s: [6.0, 23.5], e: [0.1, -0.35], radius: [0.12, 0.12]}
    nonlinearity: {kind: switching, period: 1.0}
    driver: {speed: 8.0, effort: 100.0}
