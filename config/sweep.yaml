# The paper's second study: the actuator is ideal, and the filter is told of ever wider sectors.
scenario:
  ros__parameters:
    format_version: 1
    title: A wider sector buys a wider berth (theta from 0.2 to 0.8, ideal actuator)
    runs:
      theta_02: {safety_filter: {actuator: {sector: [0.8, 1.2]}}}
      theta_04: {safety_filter: {actuator: {sector: [0.6, 1.4]}}}
      theta_06: {safety_filter: {actuator: {sector: [0.4, 1.6]}}}
      theta_08: {safety_filter: {actuator: {sector: [0.2, 1.8]}}}

safety_filter:
  ros__parameters:
    method: recbf
    solver: clarabel
    rate: 500.0
    vehicle:
      mass: 1670.0
      yaw_inertia: 2100.0
      front_axle: 0.99
      rear_axle: 1.7
      front_stiffness: 123200.0
      rear_stiffness: 104200.0
      radius: 1.5
    actuator: {sector: [0.5, 1.5]}
    barrier: {poles: [-30.0, -30.0]}

simulator:
  ros__parameters:
    plant: {model: linear}
    start: {s: -20.0, e: 2.0, speed: 28.0}
    end: 40.0
    obstacles: {s: [0.0], e: [0.0], radius: [1.5]}
    nonlinearity: {kind: gain, gain: 1.0}
