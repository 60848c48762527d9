# The example of Buch, Liao and Seiler (2022): a sedan at 28 m/s meets an obstacle, and its
# actuator does the worst that the sector allows. Steering has no limit and no delay.
scenario:
  ros__parameters:
    format_version: 1
    title: The paper's example, against the worst-case actuator
    runs:
      none: {safety_filter: {method: none}}
      ecbf: {safety_filter: {method: ecbf}}
      recbf: {safety_filter: {method: recbf}}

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
    nonlinearity: {kind: worst}
