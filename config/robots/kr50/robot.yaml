# A KUKA KR 50 R2100. Lengths are in metres and angles in radians.
version: 1
description: ../../../urdf/kr50.urdf.xacro
tool: tool0
floor: 0.0

# The tool points down in each, with the same orientation.
configurations:
  home: [0, -1.85, 1.75, 0, 1.6708, 0]
  left: [-0.6107, -1.0701, 1.5212, 0, 1.1197, -0.6107]
  right: [0.6107, -1.0701, 1.5212, 0, 1.1197, 0.6107]

joints:
  # KUKA's worst-case ramp values, from kroshu/kuka_robot_descriptions.
  joint_1: {acceleration: 7.0726}
  joint_2: {acceleration: 1.5909}
  joint_3: {acceleration: 2.4262}
  joint_4: {acceleration: 17.1675}
  joint_5: {acceleration: 14.8175}
  joint_6: {acceleration: 17.8193}

# Fitted round the vendor's meshes and Leeway's drawing together: see docs/robots.md.
capsules:
  - {link: base_link, a: [-0.1578, -0.0001, 0.0884], b: [0.0143, 0, 0.0482], radius: 0.2788}
  - {link: base_link, a: [-0.4204, 0.0941, 0.1009], b: [-0.5914, 0.0674, 0.0327], radius: 0.0768}
  - {link: link_1, a: [-0.1422, 0.0715, -0.2525], b: [0.0348, -0.0224, -0.089], radius: 0.2579}
  - {link: link_1, a: [0.0442, -0.253, -0.3417], b: [0.171, -0.0074, -0.329], radius: 0.1985}
  - {link: link_1, a: [0.1783, 0.2185, -0.2613], b: [0.1965, 0.1044, -0.0375], radius: 0.1311}
  - {link: link_2, a: [-0.0007, -0.0005, -0.1166], b: [0.0081, 0.0062, -0.1241], radius: 0.1916}
  - {link: link_2, a: [0.1716, 0.0102, -0.1573], b: [0.89, 0, -0.1767], radius: 0.1432}
  - {link: link_3, a: [-0.1791, -0.0369, 0.1976], b: [0.1665, -0.0457, 0.1516], radius: 0.1907}
  - {link: link_3, a: [0.0538, 0.0017, -0.0324], b: [-0.0524, 0.001, 0.2663], radius: 0.1754}
  - {link: link_4, a: [0.0003, -0.0058, -0.4094], b: [0.005, -0.0008, -0.0425], radius: 0.0864}
  - {link: link_4, a: [-0.0012, 0.0189, -0.4905], b: [0, 0.0284, -0.73], radius: 0.1295}
  - {link: link_5, a: [-0.0227, 0.0003, -0.0785], b: [0.1037, 0.0007, -0.0635], radius: 0.11}
  - {link: link_6, a: [0, 0, -0.006], b: [0, 0, 0.004], radius: 0.0696}

# Links whose capsules come close in ordinary poses, though the links cannot, or barely can, touch.
ignored_pairs:
  - [link_2, link_4]
  - [link_4, link_6]

skin:
  min_range: 0.02
  max_range: 2.0
  field_of_view: 0.47
  # 240 sensors, 2 mm off the surface and densest at the wrist. The last three rings look past the flange.
  rings:
    - {link: link_1, xyz: [0, 0, -0.0896], radius: 0.2252, count: 4, phase: 2.3562, arc: 3.1416, tilt: -0.8}
    - {link: link_1, xyz: [0, 0, -0.0896], radius: 0.2252, count: 4, phase: 0.2618, arc: 3.1416, tilt: -0.4}
    - {link: link_1, xyz: [0.175, -0.2876, -0.339], rpy: [0, 1.5708, 1.5708],
       radius: 0.0704, count: 4, phase: 3.6652, arc: 3.1416, tilt: 0.8}
    - {link: link_1, xyz: [0.175, -0.1084, -0.339], rpy: [0, 1.5708, 1.5708],
       radius: 0.0704, count: 8, tilt: -0.8}
    - {link: link_1, xyz: [0.175, -0.2936, -0.339], rpy: [0, 1.5708, 1.5708],
       radius: 0.0547, count: 4, phase: 0.5236, tilt: -1.25}
    - {link: link_2, xyz: [0, 0, -0.1172], radius: 0.1532, count: 4, phase: 1.5708, arc: 3.1416, tilt: -0.8}
    - {link: link_2, xyz: [0, 0, -0.2363], radius: 0.121, count: 4, phase: 2.0944, arc: 3.1416, tilt: -0.7}
    - {link: link_2, xyz: [0.1679, 0, -0.1331], rpy: [0, 1.6112, 0],
       radius: 0.1064, count: 4, phase: 5.236, arc: 3.1416, tilt: -0.7}
    - {link: link_2, xyz: [0.1679, 0, -0.1331], rpy: [0, 1.6112, 0],
       radius: 0.1064, count: 4, phase: 5.4978, arc: 3.1416, tilt: -0.35}
    - {link: link_2, xyz: [0.2771, 0, -0.1375], rpy: [0, 1.6112, 0],
       radius: 0.1064, count: 4, phase: 5.236, arc: 3.1416, tilt: -0.35}
    - {link: link_2, xyz: [0.3864, 0, -0.1419], rpy: [0, 1.6112, 0],
       radius: 0.1064, count: 4, phase: 5.7596, arc: 3.1416, tilt: -0.35}
    - {link: link_2, xyz: [0.5036, 0, -0.1467], rpy: [0, 1.6112, 0],
       radius: 0.092, count: 5, phase: 4.9742, arc: 5.236, tilt: -0.7}
    - {link: link_2, xyz: [0.5036, 0, -0.1467], rpy: [0, 1.6112, 0],
       radius: 0.092, count: 4, phase: 5.7596, arc: 4.1888}
    - {link: link_2, xyz: [0.6129, 0, -0.1511], rpy: [0, 1.6112, 0], radius: 0.092, count: 6, tilt: -0.7}
    - {link: link_2, xyz: [0.6129, 0, -0.1511], rpy: [0, 1.6112, 0],
       radius: 0.092, count: 4, phase: 1.309, arc: 3.1416}
    - {link: link_2, xyz: [0.6129, 0, -0.1511], rpy: [0, 1.6112, 0],
       radius: 0.092, count: 4, phase: 4.7124, arc: 3.1416}
    - {link: link_2, xyz: [0.6675, 0, -0.1533], rpy: [0, 1.6112, 0],
       radius: 0.092, count: 4, phase: 4.7124, arc: 3.1416, tilt: 0.7}
    - {link: link_2, xyz: [0.7221, 0, -0.1555], rpy: [0, 1.6112, 0],
       radius: 0.092, count: 4, phase: 1.8326, arc: 3.1416}
    - {link: link_2, xyz: [0.89, 0, -0.1516],
       radius: 0.1208, count: 4, phase: 4.4506, arc: 4.1888, tilt: -0.4}
    - {link: link_2, xyz: [0.89, 0, -0.1015], radius: 0.1208, count: 5, phase: 3.927, arc: 5.236, tilt: -0.8}
    - {link: link_2, xyz: [0.89, 0, -0.2579], radius: 0.095, count: 6, phase: 0.2618, tilt: -1}
    - {link: link_3, xyz: [0, 0, 0.1764], radius: 0.1208, count: 4, phase: 0.7854, arc: 2.0944, tilt: 0.8}
    - {link: link_3, xyz: [-0.1184, -0.05, 0.1515], rpy: [0, 1.5708, 0],
       radius: 0.11, count: 4, phase: 2.8798, arc: 3.1416, tilt: -0.8}
    - {link: link_3, xyz: [-0.0667, -0.05, 0.1515], rpy: [0, 1.5708, 0],
       radius: 0.11, count: 4, phase: 3.1416, arc: 3.1416}
    - {link: link_3, xyz: [-0.015, -0.05, 0.1515], rpy: [0, 1.5708, 0],
       radius: 0.11, count: 4, phase: 2.8798, arc: 3.1416, tilt: 0.8}
    - {link: link_3, xyz: [0.0367, -0.05, 0.1515], rpy: [0, 1.5708, 0],
       radius: 0.11, count: 4, phase: 2.618, arc: 3.1416, tilt: -0.8}
    - {link: link_3, xyz: [0.2002, -0.05, 0.1515], rpy: [0, 1.5708, 0],
       radius: 0.0776, count: 4, phase: 1.0472, arc: 3.1416, tilt: 0.8}
    - {link: link_3, xyz: [0.2521, -0.05, 0.1515], rpy: [0, 1.5708, 0],
       radius: 0.0776, count: 4, phase: 2.618, arc: 3.1416, tilt: -0.8}
    - {link: link_3, xyz: [0.304, -0.05, 0.1515], rpy: [0, 1.5708, 0],
       radius: 0.0776, count: 4, phase: 3.4034, arc: 3.1416, tilt: -0.4}
    - {link: link_3, xyz: [-0.2411, -0.05, 0.1515], rpy: [0, 1.5708, -0],
       radius: 0.0992, count: 4, phase: 0.7854, arc: 3.1416, tilt: -0.8}
    - {link: link_3, xyz: [-0.2411, -0.05, 0.1515], rpy: [0, 1.5708, -0],
       radius: 0.0992, count: 4, phase: 4.1888, arc: 3.1416, tilt: -0.8}
    - {link: link_3, xyz: [-0.3044, -0.05, 0.1515], rpy: [0, 1.5708, -0],
       radius: 0.0778, count: 4, phase: 1.0472, tilt: -1.25}
    - {link: link_4, xyz: [0, 0, -0.6278], radius: 0.0704, count: 4, phase: 4.7124, arc: 3.1416, tilt: -0.7}
    - {link: link_4, xyz: [0, 0, -0.5758], radius: 0.0704, count: 4, phase: 0.7854, tilt: -0.7}
    - {link: link_4, xyz: [0, 0, -0.5238], radius: 0.0704, count: 4, tilt: -0.7}
    - {link: link_4, xyz: [0, 0, -0.5238], radius: 0.0704, count: 4, phase: 1.0472, arc: 3.1416, tilt: -0.35}
    - {link: link_4, xyz: [0, 0, -0.4198], radius: 0.0704, count: 4, phase: 3.1416, arc: 3.1416, tilt: -0.7}
    - {link: link_4, xyz: [0, 0, -0.4198], radius: 0.0704, count: 4, phase: 6.0214, arc: 3.1416, tilt: -0.7}
    - {link: link_4, xyz: [0, 0, -0.3679], radius: 0.0704, count: 4, phase: 1.309, arc: 3.1416}
    - {link: link_4, xyz: [0, 0, -0.3159], radius: 0.0704, count: 4, phase: 4.4506, arc: 3.1416, tilt: -0.7}
    - {link: link_4, xyz: [0, 0, -0.2639], radius: 0.0704, count: 4, phase: 0.7854, arc: 3.1416, tilt: -0.7}
    - {link: link_4, xyz: [0, 0, -0.2639], radius: 0.0704, count: 4, phase: 3.927, arc: 3.1416, tilt: -0.7}
    - {link: link_4, xyz: [0, 0, -0.2119], radius: 0.0704, count: 4, phase: 3.4034, arc: 3.1416, tilt: -0.35}
    - {link: link_4, xyz: [0, 0, -0.1599], radius: 0.0704, count: 4, phase: 0.2618, arc: 3.1416, tilt: -0.7}
    - {link: link_4, xyz: [0, 0, -0.1599], radius: 0.0704, count: 4, phase: 4.4506, arc: 3.1416}
    - {link: link_4, xyz: [0, 0, -0.108], radius: 0.0704, count: 4, phase: 1.5708, arc: 3.1416, tilt: -0.35}
    - {link: link_4, xyz: [0, 0, -0.056], radius: 0.0704, count: 4, phase: 0.2618, arc: 3.1416}
    - {link: link_4, xyz: [0, 0, -0.004], radius: 0.0704, count: 4, phase: 4.7124, arc: 3.1416, tilt: -0.7}
    - {link: link_4, xyz: [0, -0.0752, -0.727], rpy: [0, 1.5708, 1.5708],
       radius: 0.074, count: 4, phase: 4.9742, arc: 3.1416, tilt: 0.8}
    - {link: link_4, xyz: [0, 0.0896, -0.727], rpy: [0, 1.5708, 1.5708],
       radius: 0.074, count: 4, phase: 4.9742, arc: 3.1416, tilt: -0.8}
    - {link: link_5, xyz: [0.0853, 0, -0.048], rpy: [0, 1.5708, 0],
       radius: 0.0654, count: 5, phase: 3.1416, arc: 3.927, tilt: 0.4}
    - {link: link_5, xyz: [0.145, 0, -0.0479], rpy: [0, 1.5708, 0],
       radius: 0.0654, count: 4, phase: 3.4034, arc: 3.1416, tilt: -0.8}
    - {link: link_6, xyz: [0, 0, -0.032], radius: 0.0596, count: 4, phase: 3.927, arc: 3.1416, tilt: 0.4}
    - {link: link_6, xyz: [0, 0, -0.038], radius: 0.052, count: 3, tilt: -1.53}
    - {link: link_6, xyz: [0, 0, -0.038], radius: 0.052, count: 6, phase: 0.5236, tilt: -1.12}
    - {link: link_6, xyz: [0, 0, -0.038], radius: 0.052, count: 8, phase: 0.1309, tilt: -0.68}

distance: {range: 2.0, voxel: 0.05}
controller: {tool_speed: 0.6}
safety: {margin: 0.1}

# Highest priority first.
tasks:
  - joint_limits
  - self_collision
  - obstacles: {keep: 0.2, band: 0.35, gain: 2.0}
  - tool_altitude: {keep: 0.05}
  - tool_pose
  - manipulability
  - posture
  - damping
