# A Franka Research 3 without a hand. Lengths are in metres and angles in radians.
version: 1
description: ../../../urdf/fr3.urdf.xacro
tool: tool0
floor: 0.0

# The tool points down in each, with the same orientation.
configurations:
  home: [0, -0.785398, 0, -2.356194, 0, 1.570796, 0.785398]
  left: [0.661, 0.1561, 0, -2.089, 0, 2.2452, 1.4464]
  right: [-0.661, 0.1561, 0, -2.089, 0, 2.2452, 0.1244]

joints:
  # An assumption: the FR3's description gives no acceleration limits.
  # The arm stops for good if a joint is too fast, and under torques a joint overshoots its command's speed.
  # So these are 85% of libfranka's speeds and 70% of its decelerations near the position limits.
  fr3_joint1: {acceleration: 7.5, velocity: 2.23, weight: 1.0, deceleration_limit: 4.2, velocity_offset: 0.3}
  fr3_joint2: {acceleration: 7.5, velocity: 2.23, weight: 1.0, deceleration_limit: 1.8, velocity_offset: 0.2}
  fr3_joint3: {acceleration: 7.5, velocity: 2.23, weight: 1.0, deceleration_limit: 2.4, velocity_offset: 0.2}
  fr3_joint4: {acceleration: 7.5, velocity: 2.23, weight: 1.0, deceleration_limit: 2.8, velocity_offset: 0.3}
  fr3_joint5: {acceleration: 7.5, velocity: 4.47, weight: 1.0, deceleration_limit: 12, velocity_offset: 0.35}
  fr3_joint6: {acceleration: 7.5, velocity: 3.55, weight: 1.0, deceleration_limit: 3.8, velocity_offset: 0.35}
  fr3_joint7: {acceleration: 7.5, velocity: 4.47, weight: 1.0, deceleration_limit: 12, velocity_offset: 0.35}

# Fitted round the vendor's meshes and Leeway's drawing together: see docs/robots.md.
capsules:
  - {link: fr3_link0, a: [-0.0657, 0, 0.036], b: [-0.001, -0.0003, 0.0506], radius: 0.107}
  - {link: fr3_link1, a: [0, -0.0529, 0], b: [0, 0, -0.1401], radius: 0.0772}
  - {link: fr3_link2, a: [0, 0, 0.0529], b: [0, -0.1421, 0], radius: 0.0772}
  - {link: fr3_link3, a: [0.0005, 0.0007, -0.0814], b: [0.0836, 0.0424, 0.0007], radius: 0.0705}
  - {link: fr3_link4, a: [-0.0821, 0.0841, 0.0006], b: [0.0007, -0.0006, 0.0428], radius: 0.0695}
  - {link: fr3_link5, a: [-0.0003, 0.0011, -0.2314], b: [0, 0.0076, -0.2084], radius: 0.0627}
  - {link: fr3_link5, a: [-0.0004, 0.0478, -0.1726], b: [0, 0.0873, -0.054], radius: 0.0506}
  - {link: fr3_link5, a: [0, 0.0423, 0.0006], b: [0, 0.0877, -0.0009], radius: 0.0552}
  - {link: fr3_link6, a: [0.0827, 0.0496, -0.0002], b: [0.0882, -0.0335, -0.0008], radius: 0.0487}
  - {link: fr3_link6, a: [0.0382, 0.009, -0.0002], b: [0.0056, -0.0004, -0.0002], radius: 0.0621}
  - {link: fr3_link7, a: [0.0512, 0.0236, 0.0849], b: [0.0244, 0.0524, 0.0849], radius: 0.0346}
  - {link: fr3_link7, a: [0, 0, 0.057], b: [0, 0, 0.062], radius: 0.0606}

# Links whose capsules come close in ordinary poses, though the links cannot, or barely can, touch.
ignored_pairs:
  - [fr3_link2, fr3_link4]
  - [fr3_link3, fr3_link5]
  - [fr3_link5, fr3_link7]

skin:
  min_range: 0.02
  max_range: 1.0
  field_of_view: 0.47
  # 162 sensors, 2 mm off the surface and densest at the wrist. The last three rings look past the flange.
  rings:
    - {link: fr3_link1, xyz: [0, 0, -0.149], radius: 0.058, count: 7, phase: 5.4978, arc: 5.4978}
    - {link: fr3_link1, xyz: [0, -0.0461, -0.0495], rpy: [0, 0.4498, -1.5708],
       radius: 0.056, count: 6, phase: 4.1888, arc: 4.7124}
    - {link: fr3_link1, xyz: [0, -0.035, 0], rpy: [0, 1.5708, 1.5708],
       radius: 0.058, count: 4, phase: 2.0944, arc: 3.1416, tilt: -0.4}
    - {link: fr3_link1, xyz: [0, -0.07, 0], radius: 0.058, count: 6, phase: 3.1416, arc: 3.1416}
    - {link: fr3_link2, xyz: [0, -0.1184, 0.0128], rpy: [0, 1.121, 1.5708],
       radius: 0.056, count: 6, phase: 5.4978, arc: 3.1416, tilt: -0.7}
    - {link: fr3_link2, xyz: [0, -0.1184, 0.0128], rpy: [0, 1.121, 1.5708],
       radius: 0.056, count: 4, phase: 5.7596, arc: 3.1416}
    - {link: fr3_link2, xyz: [0, -0.0955, 0.0239], rpy: [0, 1.121, 1.5708],
       radius: 0.056, count: 4, phase: 2.3562, arc: 3.1416}
    - {link: fr3_link2, xyz: [0, -0.0725, 0.035], rpy: [0, 1.121, 1.5708],
       radius: 0.056, count: 4, phase: 1.8326, arc: 3.1416, tilt: 0.7}
    - {link: fr3_link2, xyz: [0, 0, 0.07], rpy: [0, 1.5708, 1.5708],
       radius: 0.058, count: 4, phase: 1.5708, arc: 4.1888}
    - {link: fr3_link2, xyz: [0, 0.0327, 0.07], rpy: [0, 1.5708, 1.5708],
       radius: 0.0479, count: 4, phase: 2.3562, arc: 3.1416, tilt: 0.6}
    - {link: fr3_link3, xyz: [0, 0, -0.117],
       radius: 0.056, count: 4, phase: 1.8326, arc: 4.1888, tilt: 0.8}
    - {link: fr3_link3, xyz: [-0.0316, 0, -0.08], rpy: [0, 1.5708, 0],
       radius: 0.0462, count: 4, phase: 1.5708, arc: 3.1416, tilt: -0.6}
    - {link: fr3_link3, xyz: [0.049, 0.0332, -0.0325], rpy: [0, 0.8946, 0.5963],
       radius: 0.054, count: 5, arc: 3.927, tilt: 0.8}
    - {link: fr3_link3, xyz: [0.0825, 0.052, 0], rpy: [0, 1.5708, 1.5708],
       radius: 0.056, count: 4, phase: 2.3562, arc: 3.1416, tilt: 0.4}
    - {link: fr3_link3, xyz: [0.0825, 0.0999, 0], rpy: [0, 1.5708, 1.5708],
       radius: 0.0348, count: 4, tilt: 0.9}
    - {link: fr3_link4, xyz: [-0.0825, 0.12, 0], rpy: [0, 1.5708, 1.5708],
       radius: 0.056, count: 4, phase: 6.0214, arc: 3.1416, tilt: -0.8}
    - {link: fr3_link4, xyz: [-0.0645, 0.0641, 0.0122], rpy: [0, 1.1221, -0.7824],
       radius: 0.054, count: 4, phase: 3.1416, arc: 3.1416, tilt: 0.4}
    - {link: fr3_link4, xyz: [-0.018, 0.0179, 0.0438], rpy: [0, 1.1221, -0.7824],
       radius: 0.054, count: 4, phase: 1.8326, arc: 4.1888, tilt: 0.8}
    - {link: fr3_link4, xyz: [0, 0, 0.052], radius: 0.056, count: 4, phase: 4.1888, arc: 3.1416, tilt: 0.8}
    - {link: fr3_link5, xyz: [0, 0, -0.209], radius: 0.056, count: 4, phase: 2.618, arc: 3.1416}
    - {link: fr3_link5, xyz: [0, 0.0361, -0.1556], rpy: [0, 0.3218, 1.5708],
       radius: 0.036, count: 5, phase: 4.1888, arc: 5.236, tilt: -0.7}
    - {link: fr3_link5, xyz: [0, 0.0446, -0.1303], rpy: [0, 0.3218, 1.5708], radius: 0.036, count: 4}
    - {link: fr3_link5, xyz: [0, 0.0446, -0.1303], rpy: [0, 0.3218, 1.5708],
       radius: 0.036, count: 4, phase: 0.7854}
    - {link: fr3_link5, xyz: [0, 0.053, -0.105], rpy: [0, 0.3218, 1.5708],
       radius: 0.036, count: 4, phase: 5.7596, arc: 3.1416, tilt: 0.7}
    - {link: fr3_link5, xyz: [0, 0.04, 0], rpy: [0, 1.5708, 1.5708],
       radius: 0.048, count: 4, phase: 1.5708, arc: 3.1416, tilt: 0.4}
    - {link: fr3_link5, xyz: [0, 0.078, 0], rpy: [0, 1.5708, 1.5708],
       radius: 0.048, count: 4, phase: 1.8326, arc: 4.1888, tilt: 0.8}
    - {link: fr3_link5, xyz: [0, 0.1267, 0], rpy: [0, 1.5708, 1.5708],
       radius: 0.0174, count: 4, phase: 0.2618, tilt: 1.2}
    - {link: fr3_link6, xyz: [0.088, -0.048, 0], rpy: [0, 1.5708, 1.5708],
       radius: 0.046, count: 4, phase: 2.0944, arc: 3.1416}
    - {link: fr3_link6, xyz: [0.088, -0.0207, 0], rpy: [0, 1.5708, 1.5708],
       radius: 0.046, count: 4, phase: 3.1416, arc: 3.1416, tilt: -0.4}
    - {link: fr3_link6, xyz: [0.088, -0.0207, 0], rpy: [0, 1.5708, 1.5708],
       radius: 0.046, count: 4, phase: 2.618, arc: 3.1416, tilt: 0.4}
    - {link: fr3_link6, xyz: [0.088, 0.0067, 0], rpy: [0, 1.5708, 1.5708],
       radius: 0.046, count: 4, phase: 3.4034, arc: 4.1888, tilt: 0.8}
    - {link: fr3_link6, xyz: [0.088, 0.038, 0], radius: 0.046, count: 6, arc: 3.1416}
    - {link: fr3_link6, xyz: [0.088, 0.038, 0.026],
       radius: 0.038, count: 4, phase: 0.7854, arc: 3.1416, tilt: 0.6}
    - {link: fr3_link7, xyz: [0, 0, 0.096], radius: 0.04, count: 3, tilt: 1.53}
    - {link: fr3_link7, xyz: [0, 0, 0.096], radius: 0.04, count: 6, phase: 0.5236, tilt: 1.12}
    - {link: fr3_link7, xyz: [0, 0, 0.096], radius: 0.04, count: 8, phase: 0.1309, tilt: 0.68}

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
