# The system of cart.py as ROS nodes. From this folder: PYTHONPATH=$PWD:$PYTHONPATH rcbf demo cart.yaml
scenario:
  ros__parameters:
    format_version: 1
    title: A cart on a slope, with the worst-case motor
    runs:
      ecbf: {safety_filter: {method: ecbf}}
      recbf: {safety_filter: {method: recbf}}

safety_filter:
  ros__parameters:
    system: cart:system
    rate: 50.0
    actuator: {sector: [0.5, 1.5]}
    barrier: {poles: [-2.0, -2.0]}
    state: {type: sensor_msgs/msg/JointState, fields: [position.0, velocity.0]}
    command: {type: std_msgs/msg/Float64, fields: [data]}

simulator:
  ros__parameters:
    duration: 5.0
    start: [0.0, 0.0]
    nominal: [1.0]
