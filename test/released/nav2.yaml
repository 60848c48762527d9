# A TurtleBot-sized robot, in the place of Nav2's collision monitor. Measure your own sectors, delay
# and deceleration: the guarantee rests on them.
safety_filter:
  ros__parameters:
    system: differential_drive
    rate: 20.0
    robot:
      radius: 0.22
      deceleration: 1.5
      turn_deceleration: 3.2
      max_speed: 0.5
      max_turn: 1.9
      speed_sector: [0.8, 1.2]
      turn_sector: [0.7, 1.3]
      delay: 0.1
    scan: {enabled: true, resolution: 0.05}
    mount: {frame: base_scan, x: -0.064}   # used where tf does not know the frame
    command: {type: geometry_msgs/msg/TwistStamped}   # up to Jazzy: geometry_msgs/msg/Twist
