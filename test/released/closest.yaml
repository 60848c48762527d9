"scenario":
  ros__parameters:
    "format_version": 1
    "title": "Run 1: moving at 20 m/s, driver ram, actuator varying"
"safety_filter":
  ros__parameters:
    "method": "lookahead"
    "rate": 50.0
    "vehicle.mass": 1670.0
    "vehicle.yaw_inertia": 2100.0
    "vehicle.front_axle": 0.99
    "vehicle.rear_axle": 1.7
    "vehicle.front_stiffness": 123200.0
    "vehicle.rear_stiffness": 104200.0
    "vehicle.radius": 1.0
    "vehicle.grip": 7.0
    "actuator.sector": [0.7, 1.3]
    "actuator.delay": 0.06
    "actuator.lag": 0.05
    "actuator.max_angle": 0.1
    "actuator.max_rate": 0.4
    "road.left": 5.5
    "road.right": 5.5
"simulator":
  ros__parameters:
    "start.speed": 20.0
    "end": 152.12696980742413
    "duration": 9.127618188445448
    "plant.friction": 8.75
    "driver.kind": "ram"
    "driver.effort": 35486.98645638092
    "start.s": 0.0
    "start.e": 0.3610897042703666
    "seed": 245556833
    "obstacles.s": [92.07742373374727]
    "obstacles.e": [-0.10282352450867305]
    "obstacles.radius": [0.5127606257696227]
    "obstacles.s_dot": [2.302497582977317]
    "obstacles.e_dot": [-0.14990752789285455]
    "nonlinearity.kind": "varying"
    "nonlinearity.period": 1.313779990263924
