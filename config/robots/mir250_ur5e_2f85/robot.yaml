# A UR5e with a Robotiq 2F-85, on a MiR250. Lengths are in metres and angles in radians.
version: 1
description: ../../../urdf/mir250_ur5e_2f85.urdf.xacro
tool: robotiq_85_tcp
floor: 0.0
mobile: {base: ../mir250_ur5e/base.yaml}

# The tool points down in each, with the same orientation. At home the arm is over the base.
configurations:
  home: [-0.33, -2.3, 1.85, -1.1208, -1.5708, -0.33]
  left: [0.3988, -1.1944, 1.5775, -1.9539, -1.5708, 0.3988]
  right: [-0.8226, -1.1945, 1.5775, -1.9539, -1.5708, -0.8226]

joints:
  # An assumption: the UR's description gives no acceleration limits.
  shoulder_pan_joint: {acceleration: 5.0}
  shoulder_lift_joint: {acceleration: 5.0}
  elbow_joint: {acceleration: 5.0}
  wrist_1_joint: {acceleration: 5.0}
  wrist_2_joint: {acceleration: 5.0}
  wrist_3_joint: {acceleration: 5.0}

# The arm's are fitted round the vendor's meshes and Leeway's drawing together: see docs/robots.md.
capsules:
  - {link: chassis, a: [-0.33, -0.22, 0.165], b: [0.33, -0.22, 0.165], radius: 0.171}
  - {link: chassis, a: [-0.33, -0.073, 0.165], b: [0.33, -0.073, 0.165], radius: 0.171}
  - {link: chassis, a: [-0.33, 0.073, 0.165], b: [0.33, 0.073, 0.165], radius: 0.171}
  - {link: chassis, a: [-0.33, 0.22, 0.165], b: [0.33, 0.22, 0.165], radius: 0.171}
  - {link: cabinet, a: [0, 0, 0.1], b: [0, 0, 0.22], radius: 0.224}
  - {link: cabinet, a: [0.05, 0, 0.32], b: [0.05, 0, 0.46], radius: 0.086}
  - {link: base_link, a: [0, 0, 0.0447], b: [0, 0, 0.0271], radius: 0.0803}
  - {link: shoulder_link, a: [0, 0, 0.0086], b: [0, -0.0054, -0.0005], radius: 0.0902}
  - {link: upper_arm_link, a: [-0.0003, -0.0003, 0.1094], b: [0, 0, 0.1737], radius: 0.072}
  - {link: upper_arm_link, a: [-0.0298, -0.0005, 0.1378], b: [-0.3952, 0.0003, 0.1379], radius: 0.0586}
  - {link: upper_arm_link, a: [-0.425, 0, 0.1728], b: [-0.4244, 0.0001, 0.1039], radius: 0.0727}
  - {link: forearm_link, a: [0, 0, 0.0292], b: [0, 0, -0.0019], radius: 0.0712}
  - {link: forearm_link, a: [-0.3491, 0, 0.0042], b: [-0.047, -0.0008, 0.0088], radius: 0.0502}
  - {link: forearm_link, a: [-0.3922, 0, -0.0233], b: [-0.3922, 0, 0.0648], radius: 0.0445}
  - {link: wrist_1_link, a: [0, 0.0045, -0.0458], b: [0, 0.0253, 0], radius: 0.0473}
  - {link: wrist_1_link, a: [0, -0.0256, 0.0001], b: [0.0001, -0.0115, -0.0453], radius: 0.0476}
  - {link: wrist_2_link, a: [0, -0.0097, -0.0014], b: [0, 0.013, 0], radius: 0.0589}
  - {link: wrist_3_link, a: [0, 0, -0.034], b: [0, 0, -0.033], radius: 0.0457}
  - {link: robotiq_85_base_link, a: [0, 0, 0.0083], b: [0, 0, 0.0579], radius: 0.0435}
  - {link: robotiq_85_left_knuckle_link, a: [0.0024, 0.0005, 0.0009], b: [0.03, 0.0001, 0], radius: 0.0113}
  - {link: robotiq_85_right_knuckle_link, a: [-0.0024, 0.0005, 0.0009], b: [-0.03, 0.0001, 0], radius: 0.0113}
  - {link: robotiq_85_left_finger_link, a: [-0.0022, -0.0004, 0.0044], b: [0.006, -0.0004, 0.0407], radius: 0.018}
  - {link: robotiq_85_right_finger_link, a: [0.0022, -0.0004, 0.0044], b: [-0.006, -0.0004, 0.0407], radius: 0.018}
  - {link: robotiq_85_left_inner_knuckle_link, a: [0.0001, 0.0001, -0.0005], b: [0.0324, -0.0001, 0.0382], radius: 0.0184}
  - {link: robotiq_85_right_inner_knuckle_link, a: [-0.0001, 0.0001, -0.0005], b: [-0.0324, -0.0001, 0.0382], radius: 0.0184}
  - {link: robotiq_85_left_finger_tip_link, a: [-0.01, 0, 0.0034], b: [-0.0119, -0.0006, 0.0104], radius: 0.02}
  - {link: robotiq_85_left_finger_tip_link, a: [-0.0169, -0.0004, 0.0217], b: [-0.0218, 0, 0.0413], radius: 0.0153}
  - {link: robotiq_85_right_finger_tip_link, a: [0.01, 0, 0.0034], b: [0.0119, -0.0006, 0.0104], radius: 0.02}
  - {link: robotiq_85_right_finger_tip_link, a: [0.0169, -0.0004, 0.0217], b: [0.0218, 0, 0.0413], radius: 0.0153}

# Links whose capsules come close in ordinary poses, though the links cannot, or barely can, touch.
ignored_pairs:
  - [base_link, upper_arm_link]
  - [forearm_link, wrist_2_link]
  - [wrist_1_link, wrist_3_link]

skin:
  min_range: 0.02
  max_range: 1.5
  field_of_view: 0.47
  # The rings of mir250_ur5e, but that the last ones sit on the gripper.
  rings:
    - {link: chassis, xyz: [0.4, 0.29, 0.25], radius: 0.002, count: 10, phase: -1.33, arc: 4.7}
    - {link: chassis, xyz: [-0.4, -0.29, 0.25], radius: 0.002, count: 10, phase: 1.81, arc: 4.7}
    - {link: cabinet, xyz: [0, 0, 0.3], radius: 0.202, count: 14}
    - {link: shoulder_link, xyz: [0, 0, -0.0066], radius: 0.061, count: 5, arc: 3.927}
    - {link: shoulder_link, xyz: [0, 0, 0.0198],
       radius: 0.061, count: 5, phase: 0.2618, arc: 3.927, tilt: 0.4}
    - {link: shoulder_link, xyz: [0, 0, 0.0463], radius: 0.061, count: 4, phase: 0.7854, tilt: -0.4}
    - {link: shoulder_link, xyz: [0, 0, 0.0787], radius: 0.0472, count: 4, phase: 0.7854, tilt: 1}
    - {link: upper_arm_link, xyz: [0, 0, 0.1556],
       radius: 0.061, count: 4, phase: 4.1888, arc: 3.1416, tilt: 0.8}
    - {link: upper_arm_link, xyz: [0, 0, 0.2167], radius: 0.0472, count: 4, tilt: 1.25}
    - {link: upper_arm_link, xyz: [-0.3229, 0, 0.138], rpy: [0, 1.5708, -0],
       radius: 0.045, count: 4, phase: 0.5236, arc: 3.1416, tilt: -0.35}
    - {link: upper_arm_link, xyz: [-0.2493, 0, 0.138], rpy: [0, 1.5708, -0],
       radius: 0.045, count: 4, phase: 0.7854}
    - {link: upper_arm_link, xyz: [-0.2493, 0, 0.138], rpy: [0, 1.5708, -0],
       radius: 0.045, count: 6, phase: 0.2618, tilt: 0.7}
    - {link: upper_arm_link, xyz: [-0.1266, 0, 0.138], rpy: [0, 1.5708, -0],
       radius: 0.045, count: 4, phase: 2.618, arc: 3.1416, tilt: 0.7}
    - {link: upper_arm_link, xyz: [-0.1021, 0, 0.138], rpy: [0, 1.5708, -0],
       radius: 0.045, count: 4, phase: 0.2618, arc: 3.1416, tilt: -0.35}
    - {link: upper_arm_link, xyz: [-0.425, 0, 0.0765], radius: 0.06, count: 4, phase: 2.8798, arc: 3.1416}
    - {link: upper_arm_link, xyz: [-0.425, 0, 0.1037],
       radius: 0.06, count: 4, phase: 2.3562, arc: 3.1416, tilt: 0.8}
    - {link: upper_arm_link, xyz: [-0.425, 0, 0.158], radius: 0.06, count: 4, phase: 1.0472, arc: 3.1416}
    - {link: upper_arm_link, xyz: [-0.425, 0, 0.1851], radius: 0.06, count: 4, tilt: 0.8}
    - {link: upper_arm_link, xyz: [-0.425, 0, 0.2183], radius: 0.0464, count: 4, phase: 1.0472, tilt: 1}
    - {link: forearm_link, xyz: [0, 0, -0.0138],
       radius: 0.0583, count: 4, phase: 4.7124, arc: 4.1888, tilt: -0.8}
    - {link: forearm_link, xyz: [0, 0, 0.0685],
       radius: 0.0583, count: 4, phase: 4.7124, arc: 3.1416, tilt: -0.8}
    - {link: forearm_link, xyz: [0, 0, -0.0472], radius: 0.045, count: 4, phase: 0.2618, tilt: -1.25}
    - {link: forearm_link, xyz: [-0.2345, 0, 0.007], rpy: [0, 1.5708, -0], radius: 0.039, count: 4}
    - {link: forearm_link, xyz: [-0.1833, 0, 0.007], rpy: [0, 1.5708, -0],
       radius: 0.039, count: 4, phase: 4.9742, arc: 3.1416, tilt: 0.35}
    - {link: forearm_link, xyz: [-0.1321, 0, 0.007], rpy: [0, 1.5708, -0],
       radius: 0.039, count: 4, phase: 5.4978, arc: 3.1416, tilt: 0.7}
    - {link: forearm_link, xyz: [-0.3922, 0, -0.0422],
       radius: 0.04, count: 4, phase: 5.236, arc: 3.1416, tilt: -0.4}
    - {link: forearm_link, xyz: [-0.3922, 0, -0.0422], radius: 0.04, count: 4, phase: 1.8326, arc: 3.1416}
    - {link: forearm_link, xyz: [-0.3922, 0, 0.0585],
       radius: 0.04, count: 5, phase: 1.0472, arc: 5.236, tilt: -0.8}
    - {link: forearm_link, xyz: [-0.3922, 0, -0.0482], radius: 0.0304, count: 4, phase: 0.2618, tilt: -1.25}
    - {link: wrist_1_link, xyz: [0, -0.0501, 0], rpy: [0, 1.5708, 1.5708],
       radius: 0.04, count: 4, phase: 1.5708, arc: 3.1416, tilt: 0.8}
    - {link: wrist_1_link, xyz: [0, 0.0244, 0], rpy: [0, 1.5708, 1.5708],
       radius: 0.04, count: 4, phase: 1.309, arc: 4.1888, tilt: 0.4}
    - {link: wrist_1_link, xyz: [0, 0.0552, 0], rpy: [0, 1.5708, 1.5708],
       radius: 0.0304, count: 4, phase: 0.2618, tilt: 1}
    - {link: wrist_2_link, xyz: [0, 0, -0.0416], radius: 0.0389, count: 4, phase: 4.1888, arc: 3.1416}
    - {link: wrist_2_link, xyz: [0, -0.0234, 0], rpy: [0, 1.5708, 1.5708],
       radius: 0.04, count: 4, phase: 1.5708, arc: 4.1888}
    - {link: wrist_2_link, xyz: [0, 0.0023, 0], rpy: [0, 1.5708, 1.5708],
       radius: 0.04, count: 4, phase: 1.5708, arc: 3.1416, tilt: -0.8}
    - {link: wrist_2_link, xyz: [0, 0.028, 0], rpy: [0, 1.5708, 1.5708],
       radius: 0.04, count: 4, phase: 1.309, arc: 3.1416, tilt: 0.4}
    - {link: wrist_2_link, xyz: [0, 0.0538, 0], rpy: [0, 1.5708, 1.5708],
       radius: 0.04, count: 4, phase: 1.0472, arc: 4.1888, tilt: -0.4}
    - {link: wrist_2_link, xyz: [0, -0.0552, 0], rpy: [0, 1.5708, 1.5708],
       radius: 0.0304, count: 4, tilt: -1.25}
    - {link: robotiq_85_base_link, xyz: [0, 0, 0.027], radius: 0.039, count: 2, phase: 1.5708, tilt: 1.3}
    - {link: robotiq_85_base_link, xyz: [0, 0, 0.066], radius: 0.024, count: 2, phase: 1.5708, tilt: 1.3}
    - {link: robotiq_85_base_link, xyz: [0, 0, 0.027], radius: 0.039, count: 4, phase: 0.7854, tilt: 1.05}
    - {link: robotiq_85_base_link, xyz: [0, 0, 0.027], radius: 0.039, count: 8, tilt: 0.7}

gripper:
  link: robotiq_85_base_link
  pads: [robotiq_85_left_finger_tip_link, robotiq_85_right_finger_tip_link]
  joint: robotiq_85_left_knuckle_joint
  action: robotiq_gripper_controller/gripper_cmd
  action_type: ParallelGripperCommand
  open: 0.0
  closed: 0.7929
  tip: 0.013
  depth: 0.06

controller: {tool_speed: 0.4}
safety: {margin: 0.05}
distance: {range: 2.0}  # The base must see farther than an arm.

# Highest priority first.
tasks:
  - joint_limits
  - self_collision
  - obstacles: {keep: 0.1, band: 0.2}
  - tool_pose
  - manipulability
  - posture
  - damping
