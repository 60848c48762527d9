rosbag2_bagfile_information:
  compression_format: ''
  compression_mode: ''
  custom_data: null
  duration:
    nanoseconds: 420000000
  files:
  - duration:
      nanoseconds: 420000000
    message_count: 110
    path: bag.mcap
    starting_time:
      nanoseconds_since_epoch: 0
  message_count: 110
  relative_file_paths:
  - bag.mcap
  ros_distro: rosbags
  starting_time:
    nanoseconds_since_epoch: 0
  storage_identifier: mcap
  topics_with_message_count:
  - message_count: 22
    topic_metadata:
      name: /obstacles
      offered_qos_profiles: ''
      serialization_format: cdr
      type: rcbf_ros/msg/ObstacleArray
      type_description_hash: 
        RIHS01_414743246035004fd69039009016b04cce164f5bfcc34c7eac11b1ecb7b38dac
  - message_count: 22
    topic_metadata:
      name: /odom
      offered_qos_profiles: ''
      serialization_format: cdr
      type: nav_msgs/msg/Odometry
      type_description_hash: 
        RIHS01_3cc97dc7fb7502f8714462c526d369e35b603cfc34d946e3f2eda2766dfec6e0
  - message_count: 22
    topic_metadata:
      name: /cmd_nominal
      offered_qos_profiles: ''
      serialization_format: cdr
      type: geometry_msgs/msg/Vector3
      type_description_hash: 
        RIHS01_cc12fe83e4c02719f1ce8070bfd14aecd40f75a96696a67a2a1f37f7dbb0765d
  - message_count: 22
    topic_metadata:
      name: /cmd_safe
      offered_qos_profiles: ''
      serialization_format: cdr
      type: geometry_msgs/msg/Vector3
      type_description_hash: 
        RIHS01_cc12fe83e4c02719f1ce8070bfd14aecd40f75a96696a67a2a1f37f7dbb0765d
  - message_count: 22
    topic_metadata:
      name: /safety_filter/status
      offered_qos_profiles: ''
      serialization_format: cdr
      type: rcbf_ros/msg/FilterStatus
      type_description_hash: 
        RIHS01_e981945d49fc95f85647fcf5fcc320d75c8758234ade0434ed4b5b25b85b0a15
  version: 8
