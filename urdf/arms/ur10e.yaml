# Universal Robots UR10e. SI units. xyz and rpy place a joint in its parent link; mass and com are its child link's.
# Figures from UniversalRobots/Universal_Robots_ROS2_Description at 2221ec0f720f (BSD-3-Clause). The base's com is an estimate.
# The source marks the base's mass as doubtful, and limits the elbow to half its range.
base: {mass: 4, com: [0, 0, 0.045]}
joints:
  - {xyz: [0, 0, 0.1807], rpy: [0, 0, 0], position: [-6.283185, 6.283185],
     velocity: 2.094395, effort: 330, mass: 7.369, com: [0.021, -0.027, 0]}
  - {xyz: [0, 0, 0], rpy: [1.570796327, 0, 0], position: [-6.283185, 6.283185],
     velocity: 2.094395, effort: 330, mass: 13.051, com: [-0.2327, 0, 0.158]}
  - {xyz: [-0.6127, 0, 0], rpy: [0, 0, 0], position: [-3.141593, 3.141593],
     velocity: 3.141593, effort: 150, mass: 3.989, com: [-0.33155, 0, 0.068]}
  - {xyz: [-0.57155, 0, 0.17415], rpy: [0, 0, 0], position: [-6.283185, 6.283185],
     velocity: 3.141593, effort: 54, mass: 2.1, com: [0, -0.018, 0.007]}
  - {xyz: [0, -0.11985, 0], rpy: [1.570796327, 0, 0], position: [-6.283185, 6.283185],
     velocity: 3.141593, effort: 54, mass: 1.98, com: [0, 0.018, -0.007]}
  - {xyz: [0, 0.11655, 0], rpy: [1.570796327, 3.141592654, 3.141592654], position: [-6.283185, 6.283185],
     velocity: 3.141593, effort: 54, mass: 0.615, com: [0, 0, -0.026]}
tool0: {xyz: [0, 0, 0], rpy: [0, 0, 0]}

# Estimated sizes of the drawn links. An offset is the distance of a tube's axis along its joint's z.
shape:
  foot_radius: 0.095
  base_height: 0.099
  shoulder_radius: 0.075
  upper_arm_radius: 0.054
  upper_arm_offset: 0.176
  elbow_radius: 0.06
  forearm_radius: 0.043
  forearm_offset: 0.039
  wrist_radius: 0.046
