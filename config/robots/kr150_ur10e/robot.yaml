# A UR10e on the flange of a KUKA KR 150 R3100-2. Lengths are in metres and angles in radians.
version: 1
description: ../../../urdf/kr150_ur10e.urdf.xacro
tool: tool0
floor: 0.0

# The tool points down in each, with the same orientation.
configurations:
  home: [0.0695, -1.8973, 1.3934, 0.0203, 0.5919, 0.0012, -0.0112, -1.9287, 1.4006, 0.4402, 1.5406, 2.278]
  left: [-0.4119, -1.7115, 1.472, -0.179, 0.5967, 0.0344, -0.0444, -1.9811, 1.2751, 0.3563, 1.6706, 2.8384]
  right: [0.5251, -1.7103, 1.45, 0.2368, 0.6044, -0.0363, 0.0263, -1.9719, 1.2756, 0.3636, 1.4012, 1.7481]

joints:
  # KUKA's worst-case ramp values, from kroshu/kuka_robot_descriptions.
  kr150_joint_1: {acceleration: 1.8544, weight: 20.0}
  kr150_joint_2: {acceleration: 1.1575, weight: 20.0}
  kr150_joint_3: {acceleration: 3.8995, weight: 20.0}
  kr150_joint_4: {acceleration: 13.0671, weight: 20.0}
  kr150_joint_5: {acceleration: 5.649, weight: 20.0}
  kr150_joint_6: {acceleration: 5.7619, weight: 20.0}
  # An assumption: the UR's description gives no acceleration limits.
  ur10e_shoulder_pan_joint: {acceleration: 5.0, weight: 1.0}
  ur10e_shoulder_lift_joint: {acceleration: 5.0, weight: 1.0}
  ur10e_elbow_joint: {acceleration: 5.0, weight: 1.0}
  ur10e_wrist_1_joint: {acceleration: 5.0, weight: 1.0}
  ur10e_wrist_2_joint: {acceleration: 5.0, weight: 1.0}
  ur10e_wrist_3_joint: {acceleration: 5.0, weight: 1.0}

# Fitted round the vendor's meshes and Leeway's drawing together: see docs/robots.md.
capsules:
  - {link: kr150_base_link, a: [-0.3311, 0.458, 0.0023], b: [0.2673, 0.4615, 0.0018], radius: 0.0901}
  - {link: kr150_base_link, a: [0.3927, 0.1842, 0.1125], b: [-0.499, 0.1421, 0.0853], radius: 0.2659}
  - {link: kr150_base_link, a: [0.3803, -0.1798, 0.0955], b: [-0.3483, -0.1294, 0.1667], radius: 0.2641}
  - {link: kr150_base_link, a: [-0.3817, -0.3849, 0.0016], b: [0.258, -0.4864, 0.0023], radius: 0.1097}
  - {link: kr150_link_1, a: [-0.182, 0.081, -0.1966], b: [0.2652, -0.088, -0.2372], radius: 0.3862}
  - {link: kr150_link_1, a: [-0.0947, 0.3754, -0.1454], b: [0.314, 0.3793, -0.2368], radius: 0.1763}
  - {link: kr150_link_2, a: [1.3145, 0.003, -0.2516], b: [1.3357, 0.0146, -0.1755], radius: 0.2134}
  - {link: kr150_link_2, a: [1.0885, -0.0099, -0.2329], b: [0.3448, 0.0034, -0.2081], radius: 0.198}
  - {link: kr150_link_2, a: [0.124, -0.0026, -0.1874], b: [0.0187, -0.0102, -0.1332], radius: 0.2816}
  - {link: kr150_link_3, a: [0.7487, -0.125, 0.181], b: [-0.1221, -0.1068, 0.22], radius: 0.3486}
  - {link: kr150_link_3, a: [0.0034, 0.0178, -0.1802], b: [0.2953, -0.1087, -0.1815], radius: 0.1466}
  - {link: kr150_link_4, a: [-0.0062, -0.0024, -0.2973], b: [0, 0, 0.1123], radius: 0.1346}
  - {link: kr150_link_4, a: [0, 0.1025, -0.392], b: [0, -0.0825, -0.392], radius: 0.104}
  - {link: kr150_link_5, a: [0.0077, 0.0083, -0.1894], b: [0.0065, -0.0073, -0.1891], radius: 0.0749}
  - {link: kr150_link_5, a: [0.0058, -0.0011, -0.0086], b: [0.0084, 0.0027, -0.0106], radius: 0.1179}
  - {link: kr150_link_5, a: [0.1012, 0, -0.1242], b: [0.1128, -0.0023, -0.0915], radius: 0.1196}
  - {link: kr150_link_6, a: [0, 0, -0.0242], b: [0, 0, -0.0242], radius: 0.0838}
  - {link: ur10e_base_link, a: [0, 0, 0.0323], b: [0, 0, 0.0323], radius: 0.1006}
  - {link: ur10e_shoulder_link, a: [0, -0.0068, -0.0003], b: [0, 0, 0.0098], radius: 0.1156}
  - {link: ur10e_upper_arm_link, a: [-0.0033, 0.0001, 0.1814], b: [-0.0078, 0.0002, 0.1761], radius: 0.1211}
  - {link: ur10e_upper_arm_link, a: [-0.5177, -0.0019, 0.1767], b: [-0.1166, -0.0001, 0.1762], radius: 0.0592}
  - {link: ur10e_upper_arm_link, a: [-0.6094, 0.0007, 0.172], b: [-0.61, 0.0013, 0.1858], radius: 0.0953}
  - {link: ur10e_forearm_link, a: [-0.0014, -0.0013, 0.0627], b: [-0.004, 0.0008, 0.0268], radius: 0.0752}
  - {link: ur10e_forearm_link, a: [-0.0375, -0.0009, 0.0408], b: [-0.5318, -0.0003, 0.0368], radius: 0.0598}
  - {link: ur10e_forearm_link, a: [-0.5716, 0, -0.0057], b: [-0.5715, 0, 0.0993], radius: 0.0502}
  - {link: ur10e_wrist_1_link, a: [0, 0.0305, 0], b: [0.0009, 0.0083, -0.0365], radius: 0.0573}
  - {link: ur10e_wrist_1_link, a: [-0.0023, -0.0211, -0.0332], b: [0, -0.0313, 0.0001], radius: 0.0571}
  - {link: ur10e_wrist_2_link, a: [0, -0.0105, 0], b: [0, 0.0124, -0.0004], radius: 0.071}
  - {link: ur10e_wrist_3_link, a: [0, 0, -0.042], b: [0, 0, -0.04], radius: 0.0555}

# Links whose capsules come close in ordinary poses, though the links cannot, or barely can, touch.
ignored_pairs:
  - [kr150_base_link, kr150_link_2]
  - [kr150_link_6, ur10e_upper_arm_link]
  - [kr150_link_4, kr150_link_6]
  - [kr150_link_4, ur10e_base_link]
  - [kr150_link_5, ur10e_shoulder_link]
  - [ur10e_base_link, ur10e_upper_arm_link]
  - [ur10e_forearm_link, ur10e_wrist_2_link]
  - [ur10e_wrist_1_link, ur10e_wrist_3_link]

skin:
  min_range: 0.02
  max_range: 2.0
  field_of_view: 0.47
  # 360 sensors, 2 mm off the surface and densest at the wrist. The last three rings look past the flange.
  rings:
    - {link: kr150_link_1, xyz: [0.33, -0.2024, -0.3394], rpy: [0, 1.5708, 1.5708],
       radius: 0.097, count: 4, phase: 2.618, arc: 3.1416, tilt: -0.8}
    - {link: kr150_link_1, xyz: [0.33, -0.2024, -0.3394], rpy: [0, 1.5708, 1.5708],
       radius: 0.097, count: 4, phase: 6.0214, arc: 3.1416, tilt: -0.8}
    - {link: kr150_link_1, xyz: [0.33, -0.152, -0.3394], rpy: [0, 1.5708, 1.5708],
       radius: 0.097, count: 7, phase: 3.1416, arc: 5.4978, tilt: -0.4}
    - {link: kr150_link_2, xyz: [0, 0, -0.175],
       radius: 0.212, count: 4, phase: 1.5708, arc: 3.1416, tilt: -0.8}
    - {link: kr150_link_2, xyz: [0, 0, -0.295],
       radius: 0.168, count: 4, phase: 2.0944, arc: 3.1416, tilt: -1}
    - {link: kr150_link_2, xyz: [0.2092, 0, -0.1507], rpy: [0, 1.6078, 0],
       radius: 0.147, count: 4, phase: 5.4978, arc: 3.1416, tilt: -0.35}
    - {link: kr150_link_2, xyz: [0.2605, 0, -0.1526], rpy: [0, 1.6078, 0],
       radius: 0.147, count: 4, phase: 5.236, arc: 3.1416}
    - {link: kr150_link_2, xyz: [0.3632, 0, -0.1565], rpy: [0, 1.6078, 0],
       radius: 0.147, count: 4, phase: 2.3562, arc: 3.1416}
    - {link: kr150_link_2, xyz: [0.4145, 0, -0.1584], rpy: [0, 1.6078, 0],
       radius: 0.147, count: 4, phase: 5.7596, arc: 3.1416}
    - {link: kr150_link_2, xyz: [0.5171, 0, -0.1622], rpy: [0, 1.6078, 0],
       radius: 0.147, count: 4, phase: 4.4506, arc: 3.1416}
    - {link: kr150_link_2, xyz: [0.6197, 0, -0.166], rpy: [0, 1.6078, 0],
       radius: 0.147, count: 4, phase: 3.927, arc: 3.1416}
    - {link: kr150_link_2, xyz: [0.7816, 0, -0.1719], rpy: [0, 1.6078, 0], radius: 0.127, count: 6}
    - {link: kr150_link_2, xyz: [0.7816, 0, -0.1719], rpy: [0, 1.6078, 0],
       radius: 0.127, count: 6, phase: 0.5236}
    - {link: kr150_link_2, xyz: [0.9355, 0, -0.1776], rpy: [0, 1.6078, 0], radius: 0.127, count: 4}
    - {link: kr150_link_2, xyz: [0.9868, 0, -0.1795], rpy: [0, 1.6078, 0],
       radius: 0.127, count: 4, phase: 1.0472}
    - {link: kr150_link_2, xyz: [1.0895, 0, -0.1834], rpy: [0, 1.6078, 0],
       radius: 0.127, count: 6, phase: 1.8326, arc: 3.1416}
    - {link: kr150_link_2, xyz: [1.0895, 0, -0.1834], rpy: [0, 1.6078, 0],
       radius: 0.127, count: 4, phase: 4.9742, arc: 3.1416, tilt: 0.35}
    - {link: kr150_link_2, xyz: [1.1408, 0, -0.1853], rpy: [0, 1.6078, 0],
       radius: 0.127, count: 4, phase: 4.9742, arc: 3.1416, tilt: 0.7}
    - {link: kr150_link_2, xyz: [1.35, 0, -0.213],
       radius: 0.167, count: 6, phase: 4.1888, arc: 3.1416, tilt: -0.8}
    - {link: kr150_link_2, xyz: [1.35, 0, -0.213], radius: 0.167, count: 4, phase: 5.7596, arc: 3.1416}
    - {link: kr150_link_2, xyz: [1.35, 0, -0.325],
       radius: 0.132, count: 6, phase: 5.7596, arc: 3.1416, tilt: -0.7}
    - {link: kr150_link_3, xyz: [0, 0, 0.297],
       radius: 0.132, count: 4, phase: 0.2618, arc: 3.1416, tilt: 0.7}
    - {link: kr150_link_3, xyz: [-0.0092, -0.115, 0.175], rpy: [0, 1.5708, 0],
       radius: 0.152, count: 4, phase: 2.618, arc: 4.1888, tilt: -0.7}
    - {link: kr150_link_3, xyz: [-0.0092, -0.115, 0.175], rpy: [0, 1.5708, 0],
       radius: 0.152, count: 6, phase: 2.618, arc: 3.1416, tilt: 0.7}
    - {link: kr150_link_3, xyz: [0.1476, -0.115, 0.175], rpy: [0, 1.5708, 0],
       radius: 0.152, count: 6, phase: 3.1416, arc: 3.1416, tilt: 0.7}
    - {link: kr150_link_3, xyz: [0.4649, -0.115, 0.175], rpy: [0, 1.5708, 0],
       radius: 0.107, count: 4, phase: 1.309, arc: 3.1416, tilt: -0.35}
    - {link: kr150_link_3, xyz: [0.4649, -0.115, 0.175], rpy: [0, 1.5708, 0],
       radius: 0.107, count: 4, phase: 4.7124, arc: 3.1416}
    - {link: kr150_link_3, xyz: [0.7699, -0.115, 0.175], rpy: [0, 1.5708, 0],
       radius: 0.107, count: 4, phase: 2.0944, arc: 3.1416, tilt: -0.7}
    - {link: kr150_link_3, xyz: [0.7699, -0.115, 0.175], rpy: [0, 1.5708, 0],
       radius: 0.107, count: 4, phase: 5.236, arc: 3.1416, tilt: -0.35}
    - {link: kr150_link_3, xyz: [0.8207, -0.115, 0.175], rpy: [0, 1.5708, 0],
       radius: 0.107, count: 6, phase: 0.7854, tilt: 0.35}
    - {link: kr150_link_3, xyz: [0.9732, -0.115, 0.175], rpy: [0, 1.5708, 0],
       radius: 0.107, count: 6, phase: 0.2618, tilt: -0.7}
    - {link: kr150_link_3, xyz: [-0.3555, -0.115, 0.175], rpy: [0, 1.5708, -0],
       radius: 0.137, count: 6, tilt: -0.8}
    - {link: kr150_link_3, xyz: [-0.295, -0.115, 0.175], rpy: [0, 1.5708, -0],
       radius: 0.137, count: 6, phase: 2.8798, arc: 3.1416, tilt: 0.8}
    - {link: kr150_link_3, xyz: [-0.2345, -0.115, 0.175], rpy: [0, 1.5708, -0],
       radius: 0.137, count: 4, phase: 2.8798, arc: 3.1416, tilt: -0.8}
    - {link: kr150_link_3, xyz: [-0.422, -0.115, 0.175], rpy: [0, 1.5708, -0],
       radius: 0.108, count: 4, tilt: -1.25}
    - {link: kr150_link_4, xyz: [0, 0, -0.274], radius: 0.097, count: 6, phase: 0.7854, tilt: 0.35}
    - {link: kr150_link_4, xyz: [0, 0, -0.22],
       radius: 0.097, count: 4, phase: 4.1888, arc: 3.1416, tilt: -0.7}
    - {link: kr150_link_4, xyz: [0, 0, -0.22], radius: 0.097, count: 6, phase: 0.2618}
    - {link: kr150_link_4, xyz: [0, 0, -0.166],
       radius: 0.097, count: 4, phase: 0.7854, arc: 3.1416, tilt: -0.7}
    - {link: kr150_link_4, xyz: [0, 0, -0.166], radius: 0.097, count: 4, phase: 0.5236, tilt: 0.7}
    - {link: kr150_link_4, xyz: [0, 0, -0.112], radius: 0.097, count: 4, phase: 1.309, tilt: 0.35}
    - {link: kr150_link_5, xyz: [0.1625, 0, -0.096], rpy: [0, 1.5708, 0],
       radius: 0.09, count: 4, phase: 1.8326, arc: 3.1416, tilt: 0.4}
    - {link: kr150_link_5, xyz: [0.1625, 0, -0.096], rpy: [0, 1.5708, 0],
       radius: 0.09, count: 4, arc: 3.1416, tilt: 0.8}
    - {link: kr150_link_6, xyz: [0, 0, -0.0445],
       radius: 0.082, count: 4, phase: 5.236, arc: 3.1416, tilt: 0.8}
    - {link: ur10e_base_link, xyz: [0, 0, 0.004], radius: 0.097, count: 4, phase: 3.1416, arc: 3.1416}
    - {link: ur10e_shoulder_link, xyz: [0, 0, -0.0777], radius: 0.077, count: 4, phase: 0.7854, tilt: 0.4}
    - {link: ur10e_shoulder_link, xyz: [0, 0, -0.0206],
       radius: 0.077, count: 5, phase: 0.2618, arc: 3.927, tilt: 0.8}
    - {link: ur10e_shoulder_link, xyz: [0, 0, 0.0995], radius: 0.06, count: 6, phase: 0.7854, tilt: 1}
    - {link: ur10e_upper_arm_link, xyz: [0, 0, 0.1512],
       radius: 0.077, count: 6, phase: 4.4506, arc: 4.7124, tilt: 0.8}
    - {link: ur10e_upper_arm_link, xyz: [0, 0, 0.2755], radius: 0.06, count: 4, phase: 1.0472, tilt: 1.25}
    - {link: ur10e_upper_arm_link, xyz: [-0.5079, 0, 0.176], rpy: [0, 1.5708, -0],
       radius: 0.056, count: 4, phase: 5.236, arc: 3.1416, tilt: -0.35}
    - {link: ur10e_upper_arm_link, xyz: [-0.4071, 0, 0.176], rpy: [0, 1.5708, -0],
       radius: 0.056, count: 4, phase: 5.4978, arc: 3.1416, tilt: 0.7}
    - {link: ur10e_upper_arm_link, xyz: [-0.2056, 0, 0.176], rpy: [0, 1.5708, -0],
       radius: 0.056, count: 4, phase: 1.0472, arc: 3.1416, tilt: -0.7}
    - {link: ur10e_upper_arm_link, xyz: [-0.1552, 0, 0.176], rpy: [0, 1.5708, -0],
       radius: 0.056, count: 4, phase: 0.7854, tilt: 0.35}
    - {link: ur10e_upper_arm_link, xyz: [-0.1048, 0, 0.176], rpy: [0, 1.5708, -0],
       radius: 0.056, count: 4, tilt: -0.7}
    - {link: ur10e_upper_arm_link, xyz: [-0.6127, 0, 0.1115],
       radius: 0.062, count: 4, phase: 0.7854, arc: 3.1416, tilt: 0.8}
    - {link: ur10e_upper_arm_link, xyz: [-0.6127, 0, 0.1823],
       radius: 0.062, count: 4, phase: 2.0944, arc: 3.1416, tilt: -0.8}
    - {link: ur10e_upper_arm_link, xyz: [-0.6127, 0, 0.253],
       radius: 0.062, count: 4, phase: 3.927, arc: 3.1416, tilt: 0.4}
    - {link: ur10e_upper_arm_link, xyz: [-0.6127, 0, 0.253],
       radius: 0.062, count: 4, phase: 0.7854, arc: 3.1416, tilt: 0.8}
    - {link: ur10e_upper_arm_link, xyz: [-0.6127, 0, 0.259],
       radius: 0.048, count: 4, phase: 0.2618, tilt: 1.25}
    - {link: ur10e_forearm_link, xyz: [0, 0, 0.1035],
       radius: 0.0602, count: 4, phase: 3.927, arc: 3.1416, tilt: -0.8}
    - {link: ur10e_forearm_link, xyz: [0, 0, -0.017],
       radius: 0.0466, count: 4, phase: 0.7854, arc: 3.1416, tilt: -1}
    - {link: ur10e_forearm_link, xyz: [-0.4651, 0, 0.039], rpy: [0, 1.5708, -0],
       radius: 0.045, count: 4, phase: 6.0214, arc: 3.1416, tilt: -0.7}
    - {link: ur10e_forearm_link, xyz: [-0.3626, 0, 0.039], rpy: [0, 1.5708, -0],
       radius: 0.045, count: 4, phase: 3.6652, arc: 3.1416}
    - {link: ur10e_forearm_link, xyz: [-0.3114, 0, 0.039], rpy: [0, 1.5708, -0],
       radius: 0.045, count: 4, phase: 0.5236, arc: 3.1416, tilt: -0.7}
    - {link: ur10e_forearm_link, xyz: [-0.2602, 0, 0.039], rpy: [0, 1.5708, -0],
       radius: 0.045, count: 4, phase: 0.7854, arc: 3.1416, tilt: -0.35}
    - {link: ur10e_forearm_link, xyz: [-0.2602, 0, 0.039], rpy: [0, 1.5708, -0],
       radius: 0.045, count: 4, arc: 3.1416, tilt: 0.7}
    - {link: ur10e_forearm_link, xyz: [-0.1065, 0, 0.039], rpy: [0, 1.5708, -0],
       radius: 0.045, count: 4, phase: 5.7596, arc: 3.1416, tilt: 0.7}
    - {link: ur10e_forearm_link, xyz: [-0.5716, 0, 0.0468],
       radius: 0.048, count: 4, phase: 1.8326, arc: 4.1888, tilt: -0.8}
    - {link: ur10e_wrist_1_link, xyz: [0, -0.0001, 0], rpy: [0, 1.5708, 1.5708],
       radius: 0.048, count: 4, phase: 1.309, arc: 3.1416, tilt: 0.8}
    - {link: ur10e_wrist_1_link, xyz: [0, 0.0664, 0], rpy: [0, 1.5708, 1.5708],
       radius: 0.0368, count: 4, phase: 0.2618, tilt: 1}
    - {link: ur10e_wrist_2_link, xyz: [0, -0.0604, 0], rpy: [0, 1.5708, 1.5708],
       radius: 0.048, count: 4, phase: 2.618, arc: 3.1416}
    - {link: ur10e_wrist_2_link, xyz: [0, -0.0604, 0], rpy: [0, 1.5708, 1.5708],
       radius: 0.048, count: 5, phase: 1.309, arc: 5.236, tilt: 0.8}
    - {link: ur10e_wrist_2_link, xyz: [0, 0.0008, 0], rpy: [0, 1.5708, 1.5708],
       radius: 0.048, count: 4, phase: 1.8326, arc: 4.1888, tilt: -0.8}
    - {link: ur10e_wrist_2_link, xyz: [0, 0.0008, 0], rpy: [0, 1.5708, 1.5708],
       radius: 0.048, count: 4, phase: 2.3562, arc: 3.1416, tilt: 0.4}
    - {link: ur10e_wrist_2_link, xyz: [0, -0.0664, 0], rpy: [0, 1.5708, 1.5708],
       radius: 0.0368, count: 4, tilt: -1}
    - {link: ur10e_wrist_3_link, xyz: [0, 0, -0.016], radius: 0.048, count: 4, phase: 3.4034, arc: 3.1416}
    - {link: ur10e_wrist_3_link, xyz: [0, 0, -0.01], radius: 0.041, count: 3, tilt: 1.53}
    - {link: ur10e_wrist_3_link, xyz: [0, 0, -0.01], radius: 0.041, count: 6, phase: 0.5236, tilt: 1.12}
    - {link: ur10e_wrist_3_link, xyz: [0, 0, -0.01], radius: 0.041, count: 8, phase: 0.1309, tilt: 0.68}

distance: {range: 2.0, voxel: 0.05}
controller: {tool_speed: 0.8}
safety: {margin: 0.12}

# Highest priority first.
tasks:
  - joint_limits
  - self_collision
  - obstacles: {keep: 0.25, band: 0.5, gain: 2.0}
  - tool_altitude: {keep: 0.3}
  - tool_pose
  - manipulability
  - posture
  - damping
