# A Franka Emika Panda with the Franka Hand. Lengths are in metres and angles in radians.
version: 1
description: ../../../urdf/panda_hand.urdf.xacro
tool: panda_hand_tcp
floor: 0.0

# The tool points down in each. In right it is turned a little, to keep the hand off the forearm.
configurations:
  home: [0, -0.785398, 0, -2.356194, 0, 1.570796, 0.785398]
  left: [0.661, 0.1561, 0, -2.089, 0, 2.2452, 1.4464]
  right: [-0.661, 0.1561, 0, -2.089, 0, 2.2452, 0.4854]

joints:
  # The Panda's limits in libfranka (kMaxJointAcceleration in rate_limiting.h).
  panda_joint1: {acceleration: 15.0, weight: 1.0}
  panda_joint2: {acceleration: 7.5, weight: 1.0}
  panda_joint3: {acceleration: 10.0, weight: 1.0}
  panda_joint4: {acceleration: 12.5, weight: 1.0}
  panda_joint5: {acceleration: 15.0, weight: 1.0}
  panda_joint6: {acceleration: 20.0, weight: 1.0}
  panda_joint7: {acceleration: 20.0, weight: 1.0}

# Fitted round the vendor's meshes and Leeway's drawing together: see docs/robots.md.
capsules:
  - {link: panda_link0, a: [-0.066, 0, 0.036], b: [-0.0006, 0, 0.0503], radius: 0.1067}
  - {link: panda_link1, a: [0, -0.0526, 0], b: [0, 0, -0.1404], radius: 0.077}
  - {link: panda_link2, a: [0, 0.0014, 0.0529], b: [0, -0.1427, 0], radius: 0.0768}
  - {link: panda_link3, a: [0.0829, 0.0426, 0.0004], b: [0.0003, 0.0001, -0.0798], radius: 0.0693}
  - {link: panda_link4, a: [0, -0.0001, 0.0425], b: [-0.0817, 0.0831, 0.0004], radius: 0.0695}
  - {link: panda_link5, a: [0, 0.0001, -0.2273], b: [-0.0004, 0.0083, -0.2096], radius: 0.0639}
  - {link: panda_link5, a: [0, 0.0459, -0.1735], b: [0.0006, 0.0869, -0.0505], radius: 0.0491}
  - {link: panda_link5, a: [0.0001, 0.0407, 0.0002], b: [0.0003, 0.0881, -0.0009], radius: 0.0543}
  - {link: panda_link6, a: [0.0837, 0.0481, 0.0001], b: [0.0867, -0.0368, 0.0008], radius: 0.0482}
  - {link: panda_link6, a: [0.0295, 0.0123, 0.0052], b: [0.0031, 0.0002, 0.0012], radius: 0.061}
  - {link: panda_link7, a: [0.0246, 0.0512, 0.0868], b: [0.0523, 0.0244, 0.0866], radius: 0.0343}
  - {link: panda_link7, a: [0, 0, 0.057], b: [0, 0, 0.062], radius: 0.0605}
  - {link: panda_hand, a: [0, 0.0758, 0.0136], b: [-0.0001, -0.0746, 0.005], radius: 0.0335}
  - {link: panda_hand, a: [-0.0009, 0.0834, 0.0375], b: [0, -0.082, 0.0376], radius: 0.0332}
  - {link: panda_leftfinger, a: [0, 0.0145, 0.0039], b: [0, 0.0098, 0.0439], radius: 0.0164}
  - {link: panda_rightfinger, a: [0, -0.0145, 0.0039], b: [0, -0.0098, 0.0439], radius: 0.0164}

# Links whose capsules come close in ordinary poses, though the links cannot, or barely can, touch.
ignored_pairs:
  - [panda_link2, panda_link4]
  - [panda_link3, panda_link5]
  - [panda_link5, panda_link7]

skin:
  min_range: 0.02
  max_range: 1.0
  field_of_view: 0.47
  # The rings of panda, but that the last ones sit on the gripper.
  rings:
    - {link: panda_link1, xyz: [0, 0, -0.149], radius: 0.058, count: 7, phase: 5.4978, arc: 5.4978}
    - {link: panda_link1, xyz: [0, -0.0461, -0.0495], rpy: [0, 0.4498, -1.5708],
       radius: 0.056, count: 6, phase: 4.1888, arc: 4.7124}
    - {link: panda_link1, xyz: [0, -0.035, 0], rpy: [0, 1.5708, 1.5708],
       radius: 0.058, count: 4, phase: 2.0944, arc: 3.1416, tilt: -0.4}
    - {link: panda_link1, xyz: [0, -0.07, 0], radius: 0.058, count: 6, phase: 3.1416, arc: 3.1416}
    - {link: panda_link2, xyz: [0, -0.1184, 0.0128], rpy: [0, 1.121, 1.5708],
       radius: 0.056, count: 6, phase: 5.4978, arc: 3.1416, tilt: -0.7}
    - {link: panda_link2, xyz: [0, -0.1184, 0.0128], rpy: [0, 1.121, 1.5708],
       radius: 0.056, count: 4, phase: 5.7596, arc: 3.1416}
    - {link: panda_link2, xyz: [0, -0.0955, 0.0239], rpy: [0, 1.121, 1.5708],
       radius: 0.056, count: 4, phase: 2.3562, arc: 3.1416}
    - {link: panda_link2, xyz: [0, -0.0725, 0.035], rpy: [0, 1.121, 1.5708],
       radius: 0.056, count: 4, phase: 1.8326, arc: 3.1416, tilt: 0.7}
    - {link: panda_link2, xyz: [0, 0, 0.07], rpy: [0, 1.5708, 1.5708],
       radius: 0.058, count: 4, phase: 1.5708, arc: 4.1888}
    - {link: panda_link2, xyz: [0, 0.0327, 0.07], rpy: [0, 1.5708, 1.5708],
       radius: 0.0479, count: 4, phase: 2.3562, arc: 3.1416, tilt: 0.6}
    - {link: panda_link3, xyz: [0, 0, -0.117],
       radius: 0.056, count: 4, phase: 1.8326, arc: 4.1888, tilt: 0.8}
    - {link: panda_link3, xyz: [-0.0316, 0, -0.08], rpy: [0, 1.5708, 0],
       radius: 0.0462, count: 4, phase: 1.5708, arc: 3.1416, tilt: -0.6}
    - {link: panda_link3, xyz: [0.049, 0.0332, -0.0325], rpy: [0, 0.8946, 0.5963],
       radius: 0.054, count: 5, arc: 3.927, tilt: 0.8}
    - {link: panda_link3, xyz: [0.0825, 0.052, 0], rpy: [0, 1.5708, 1.5708],
       radius: 0.056, count: 4, phase: 2.3562, arc: 3.1416, tilt: 0.4}
    - {link: panda_link3, xyz: [0.0825, 0.0999, 0], rpy: [0, 1.5708, 1.5708],
       radius: 0.0348, count: 4, tilt: 0.9}
    - {link: panda_link4, xyz: [-0.0825, 0.12, 0], rpy: [0, 1.5708, 1.5708],
       radius: 0.056, count: 4, phase: 6.0214, arc: 3.1416, tilt: -0.8}
    - {link: panda_link4, xyz: [-0.0645, 0.0641, 0.0122], rpy: [0, 1.1221, -0.7824],
       radius: 0.054, count: 4, phase: 3.1416, arc: 3.1416, tilt: 0.4}
    - {link: panda_link4, xyz: [-0.018, 0.0179, 0.0438], rpy: [0, 1.1221, -0.7824],
       radius: 0.054, count: 4, phase: 1.8326, arc: 4.1888, tilt: 0.8}
    - {link: panda_link4, xyz: [0, 0, 0.052], radius: 0.056, count: 4, phase: 4.1888, arc: 3.1416, tilt: 0.8}
    - {link: panda_link5, xyz: [0, 0, -0.209], radius: 0.056, count: 4, phase: 2.618, arc: 3.1416}
    - {link: panda_link5, xyz: [0, 0.0361, -0.1556], rpy: [0, 0.3218, 1.5708],
       radius: 0.036, count: 5, phase: 4.1888, arc: 5.236, tilt: -0.7}
    - {link: panda_link5, xyz: [0, 0.0446, -0.1303], rpy: [0, 0.3218, 1.5708], radius: 0.036, count: 4}
    - {link: panda_link5, xyz: [0, 0.0446, -0.1303], rpy: [0, 0.3218, 1.5708],
       radius: 0.036, count: 4, phase: 0.7854}
    - {link: panda_link5, xyz: [0, 0.053, -0.105], rpy: [0, 0.3218, 1.5708],
       radius: 0.036, count: 4, phase: 5.7596, arc: 3.1416, tilt: 0.7}
    - {link: panda_link5, xyz: [0, 0.04, 0], rpy: [0, 1.5708, 1.5708],
       radius: 0.048, count: 4, phase: 1.5708, arc: 3.1416, tilt: 0.4}
    - {link: panda_link5, xyz: [0, 0.078, 0], rpy: [0, 1.5708, 1.5708],
       radius: 0.048, count: 4, phase: 1.8326, arc: 4.1888, tilt: 0.8}
    - {link: panda_link5, xyz: [0, 0.1267, 0], rpy: [0, 1.5708, 1.5708],
       radius: 0.0174, count: 4, phase: 0.2618, tilt: 1.2}
    - {link: panda_link6, xyz: [0.088, -0.048, 0], rpy: [0, 1.5708, 1.5708],
       radius: 0.046, count: 4, phase: 2.0944, arc: 3.1416}
    - {link: panda_link6, xyz: [0.088, -0.0207, 0], rpy: [0, 1.5708, 1.5708],
       radius: 0.046, count: 4, phase: 3.1416, arc: 3.1416, tilt: -0.4}
    - {link: panda_link6, xyz: [0.088, -0.0207, 0], rpy: [0, 1.5708, 1.5708],
       radius: 0.046, count: 4, phase: 2.618, arc: 3.1416, tilt: 0.4}
    - {link: panda_link6, xyz: [0.088, 0.0067, 0], rpy: [0, 1.5708, 1.5708],
       radius: 0.046, count: 4, phase: 3.4034, arc: 4.1888, tilt: 0.8}
    - {link: panda_link6, xyz: [0.088, 0.038, 0], radius: 0.046, count: 6, arc: 3.1416}
    - {link: panda_link6, xyz: [0.088, 0.038, 0.026],
       radius: 0.038, count: 4, phase: 0.7854, arc: 3.1416, tilt: 0.6}
    - {link: panda_hand, xyz: [0, 0.075, 0.068], radius: 0.008, count: 3, tilt: 1.3}
    - {link: panda_hand, xyz: [0, -0.075, 0.068], radius: 0.008, count: 3, phase: 1.0472, tilt: 1.3}
    - {link: panda_hand, xyz: [0, 0.075, 0.068], radius: 0.01, count: 4, phase: 5.8905, arc: 5.236, tilt: 0.8}
    - {link: panda_hand, xyz: [0, -0.075, 0.068], radius: 0.01, count: 4, phase: 2.7489, arc: 5.236, tilt: 0.8}
    - {link: panda_hand, xyz: [0, 0, 0.058], radius: 0.02, count: 2, tilt: 1.2}
    - {link: panda_hand, xyz: [0, 0, 0.058], radius: 0.02, count: 2, tilt: 0.7}
    - {link: panda_hand, xyz: [0, 0, 0.05], radius: 0.097, count: 2, phase: 1.5708, tilt: 0.2}

gripper:
  link: panda_hand
  pads: [panda_leftfinger, panda_rightfinger]
  joint: panda_finger_joint1
  action: franka_gripper/gripper_action
  joint_states: franka_gripper/joint_states
  open: 0.039     # The driver refuses more than the width that it found when homing.
  closed: 0.0
  squeeze: 0.004  # The driver takes a grasp for good only within 5 mm of its command.
  tip: 0.009
  depth: 0.037

controller: {tool_speed: 0.4}
safety: {margin: 0.05}

# Highest priority first.
tasks:
  - joint_limits
  - self_collision
  - obstacles: {keep: 0.1, band: 0.15}
  - tool_altitude: {keep: 0.05}
  - tool_pose
  - manipulability
  - posture
  - damping
