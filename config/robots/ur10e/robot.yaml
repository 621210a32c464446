# A Universal Robots UR10e. Lengths are in metres and angles in radians.
version: 1
description: ../../../urdf/ur10e.urdf.xacro
tool: tool0
floor: 0.0

# The tool points down in each, with the same orientation.
configurations:
  home: [-0.3, -1.85, 1.75, -1.4708, -1.5708, -0.3]
  left: [0.4122, -1.2172, 1.584, -1.9376, -1.5708, 0.4122]
  right: [-0.8093, -1.2172, 1.584, -1.9376, -1.5708, -0.8093]

joints:
  # An assumption: the UR's description gives no acceleration limits.
  shoulder_pan_joint: {acceleration: 5.0}
  shoulder_lift_joint: {acceleration: 5.0}
  elbow_joint: {acceleration: 5.0}
  wrist_1_joint: {acceleration: 5.0}
  wrist_2_joint: {acceleration: 5.0}
  wrist_3_joint: {acceleration: 5.0}

# Fitted round the vendor's meshes and Leeway's drawing together: see docs/robots.md.
capsules:
  - {link: base_link, a: [0, 0, 0.0323], b: [0, 0, 0.0323], radius: 0.1006}
  - {link: shoulder_link, a: [0, -0.0068, -0.0003], b: [0, 0, 0.0098], radius: 0.1156}
  - {link: upper_arm_link, a: [-0.0033, 0.0001, 0.1814], b: [-0.0078, 0.0002, 0.1761], radius: 0.1211}
  - {link: upper_arm_link, a: [-0.5177, -0.0019, 0.1767], b: [-0.1166, -0.0001, 0.1762], radius: 0.0592}
  - {link: upper_arm_link, a: [-0.6094, 0.0007, 0.172], b: [-0.61, 0.0013, 0.1858], radius: 0.0953}
  - {link: forearm_link, a: [-0.0014, -0.0013, 0.0627], b: [-0.004, 0.0008, 0.0268], radius: 0.0752}
  - {link: forearm_link, a: [-0.0375, -0.0009, 0.0408], b: [-0.5318, -0.0003, 0.0368], radius: 0.0598}
  - {link: forearm_link, a: [-0.5716, 0, -0.0057], b: [-0.5715, 0, 0.0993], radius: 0.0502}
  - {link: wrist_1_link, a: [0, 0.0305, 0], b: [0.0009, 0.0083, -0.0365], radius: 0.0573}
  - {link: wrist_1_link, a: [-0.0023, -0.0211, -0.0332], b: [0, -0.0313, 0.0001], radius: 0.0571}
  - {link: wrist_2_link, a: [0, -0.0105, 0], b: [0, 0.0124, -0.0004], radius: 0.071}
  - {link: wrist_3_link, a: [0, 0, -0.042], b: [0, 0, -0.04], radius: 0.0555}

# Links whose capsules come close in ordinary poses, though the links cannot, or barely can, touch.
ignored_pairs:
  - [base_link, upper_arm_link]
  - [forearm_link, wrist_2_link]
  - [wrist_1_link, wrist_3_link]

skin:
  min_range: 0.02
  max_range: 1.0
  field_of_view: 0.47
  # 162 sensors, 2 mm off the surface and densest at the wrist. The last three rings look past the flange.
  rings:
    - {link: shoulder_link, xyz: [0, 0, -0.0777],
       radius: 0.077, count: 6, phase: 5.7596, arc: 4.7124, tilt: 0.7}
    - {link: shoulder_link, xyz: [0, 0, 0.0446],
       radius: 0.077, count: 4, phase: 1.309, arc: 3.1416, tilt: 0.7}
    - {link: upper_arm_link, xyz: [0, 0, 0.1681],
       radius: 0.077, count: 4, phase: 4.7124, arc: 3.1416, tilt: 0.7}
    - {link: upper_arm_link, xyz: [0, 0, 0.2755], radius: 0.06, count: 4, phase: 0.5236, tilt: 0.7}
    - {link: upper_arm_link, xyz: [-0.4827, 0, 0.176], rpy: [0, 1.5708, -0],
       radius: 0.056, count: 4, phase: 1.8326, arc: 3.1416, tilt: -0.7}
    - {link: upper_arm_link, xyz: [-0.3567, 0, 0.176], rpy: [0, 1.5708, -0],
       radius: 0.056, count: 4, phase: 1.8326, arc: 3.1416, tilt: -0.7}
    - {link: upper_arm_link, xyz: [-0.3567, 0, 0.176], rpy: [0, 1.5708, -0],
       radius: 0.056, count: 4, phase: 1.0472}
    - {link: upper_arm_link, xyz: [-0.2812, 0, 0.176], rpy: [0, 1.5708, -0],
       radius: 0.056, count: 4, tilt: -0.35}
    - {link: upper_arm_link, xyz: [-0.256, 0, 0.176], rpy: [0, 1.5708, -0],
       radius: 0.056, count: 4, phase: 0.5236}
    - {link: upper_arm_link, xyz: [-0.1804, 0, 0.176], rpy: [0, 1.5708, -0],
       radius: 0.056, count: 4, phase: 1.309}
    - {link: upper_arm_link, xyz: [-0.1804, 0, 0.176], rpy: [0, 1.5708, -0],
       radius: 0.056, count: 4, phase: 2.0944, arc: 3.1416, tilt: 0.7}
    - {link: upper_arm_link, xyz: [-0.6127, 0, 0.253],
       radius: 0.062, count: 4, phase: 1.8326, arc: 3.1416, tilt: -0.8}
    - {link: upper_arm_link, xyz: [-0.6127, 0, 0.259],
       radius: 0.048, count: 4, phase: 2.3562, arc: 3.1416, tilt: 0.7}
    - {link: forearm_link, xyz: [0, 0, -0.011], radius: 0.0602, count: 4, tilt: -0.8}
    - {link: forearm_link, xyz: [0, 0, 0.0176],
       radius: 0.0602, count: 5, phase: 4.1888, arc: 5.236, tilt: -0.4}
    - {link: forearm_link, xyz: [0, 0, 0.0749], radius: 0.0602, count: 4, phase: 3.6652, arc: 3.1416}
    - {link: forearm_link, xyz: [0, 0, 0.0749], radius: 0.0602, count: 4, arc: 3.1416, tilt: 0.8}
    - {link: forearm_link, xyz: [0, 0, 0.1035],
       radius: 0.0602, count: 4, phase: 4.7124, arc: 4.1888, tilt: -0.8}
    - {link: forearm_link, xyz: [0, 0, -0.017], radius: 0.0466, count: 4, phase: 0.7854, tilt: -1.25}
    - {link: forearm_link, xyz: [-0.3626, 0, 0.039], rpy: [0, 1.5708, -0],
       radius: 0.045, count: 6, tilt: -0.35}
    - {link: forearm_link, xyz: [-0.2858, 0, 0.039], rpy: [0, 1.5708, -0],
       radius: 0.045, count: 4, phase: 2.3562, arc: 3.1416}
    - {link: forearm_link, xyz: [-0.2345, 0, 0.039], rpy: [0, 1.5708, -0],
       radius: 0.045, count: 4, phase: 5.4978, arc: 3.1416, tilt: -0.7}
    - {link: forearm_link, xyz: [-0.1065, 0, 0.039], rpy: [0, 1.5708, -0],
       radius: 0.045, count: 4, phase: 5.7596, arc: 3.1416, tilt: -0.7}
    - {link: forearm_link, xyz: [-0.5716, 0, 0.0331],
       radius: 0.048, count: 4, phase: 1.8326, arc: 4.1888, tilt: -0.8}
    - {link: forearm_link, xyz: [-0.5716, 0, 0.115], radius: 0.048, count: 4, phase: 0.7854, tilt: -0.8}
    - {link: forearm_link, xyz: [-0.5716, 0, -0.0274], radius: 0.0368, count: 4, phase: 1.309, tilt: -1.25}
    - {link: wrist_1_link, xyz: [0, -0.0364, 0], rpy: [0, 1.5708, 1.5708],
       radius: 0.048, count: 4, phase: 1.309, arc: 3.1416, tilt: 0.4}
    - {link: wrist_1_link, xyz: [0, -0.0122, 0], rpy: [0, 1.5708, 1.5708],
       radius: 0.048, count: 4, phase: 1.5708, arc: 4.1888, tilt: 0.8}
    - {link: wrist_1_link, xyz: [0, 0.0664, 0], rpy: [0, 1.5708, 1.5708],
       radius: 0.0368, count: 4, phase: 0.7854, tilt: 1}
    - {link: wrist_2_link, xyz: [0, -0.0604, 0], rpy: [0, 1.5708, 1.5708],
       radius: 0.048, count: 4, phase: 1.309, arc: 4.1888, tilt: 0.4}
    - {link: wrist_2_link, xyz: [0, -0.0115, 0], rpy: [0, 1.5708, 1.5708],
       radius: 0.048, count: 4, phase: 1.309, arc: 4.1888, tilt: -0.8}
    - {link: wrist_2_link, xyz: [0, 0.013, 0], rpy: [0, 1.5708, 1.5708],
       radius: 0.048, count: 4, phase: 1.8326, arc: 4.1888, tilt: -0.4}
    - {link: wrist_2_link, xyz: [0, 0.013, 0], rpy: [0, 1.5708, 1.5708],
       radius: 0.048, count: 4, phase: 1.8326, arc: 4.1888, tilt: 0.4}
    - {link: wrist_2_link, xyz: [0, 0.013, 0], rpy: [0, 1.5708, 1.5708],
       radius: 0.048, count: 4, phase: 1.309, arc: 4.1888, tilt: 0.8}
    - {link: wrist_2_link, xyz: [0, -0.0664, 0], rpy: [0, 1.5708, 1.5708],
       radius: 0.0368, count: 4, phase: 0.2618, tilt: -1.25}
    - {link: wrist_3_link, xyz: [0, 0, -0.01], radius: 0.041, count: 3, tilt: 1.53}
    - {link: wrist_3_link, xyz: [0, 0, -0.01], radius: 0.041, count: 6, phase: 0.5236, tilt: 1.12}
    - {link: wrist_3_link, xyz: [0, 0, -0.01], radius: 0.041, count: 8, phase: 0.1309, tilt: 0.68}

controller: {tool_speed: 0.4}
safety: {margin: 0.05}

# Highest priority first.
tasks:
  - joint_limits
  - self_collision
  - obstacles: {keep: 0.1, band: 0.2}
  - tool_altitude: {keep: 0.05}
  - tool_pose
  - manipulability
  - posture
  - damping
