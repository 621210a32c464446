# Every key of format version 1.
version: 1
description: gantry.urdf
tool: tip
floor: -0.5
configurations:
  home: [0.0, 0.0, 0.4, 0.9]
joints:
  rail: {acceleration: 3.0, jerk: null, weight: 1.0, lower: null, upper: null, velocity: null, armature: 0.1}
  turn: {acceleration: 5.0, jerk: null, weight: 1.0, lower: null, upper: null, velocity: null, armature: 0.1}
  lift: {acceleration: 5.0, jerk: null, weight: 1.0, lower: null, upper: null, velocity: null, armature: 0.1}
  bend: {acceleration: 5.0, jerk: null, weight: 1.0, lower: null, upper: null, velocity: null, armature: 0.1}
capsules:
- {link: column, a: [0.0, 0.0, 0.0], b: [0.0, 0.0, 0.4], radius: 0.05, ignore_floor: []}
- {link: boom, a: [0.0, 0.0, 0.0], b: [0.4, 0.0, 0.0], radius: 0.04, ignore_floor: []}
- {link: wrist, a: [0.0, 0.0, 0.0], b: [0.27, 0.0, 0.0], radius: 0.03, ignore_floor: []}
- {link: camera, a: [0.0, -0.04, 0.0], b: [0.0, 0.04, 0.0], radius: 0.03, ignore_floor: []}
ignored_pairs:
- [column, wrist]
skin:
  rings:
  - {link: boom, xyz: [0.2, 0.0, 0.0], rpy: [0.0, 0.0, 0.0], radius: 0.042, count: 4, phase: 0.0, arc: 6.283185, tilt: 0.0}
  file: skin.yaml
  min_range: 0.02
  max_range: 1.0
  field_of_view: 0.47
  rate: 50.0
  memory: 3.0
  padding: 0.01
  max_blind: 0.25
distance: {range: 1.0, padding: 0.02, voxel: 0.03, speckle: 3, directions: 4}
people: {padding: 0.02, least_confidence: 0.1, occlusion: 0.5, growth: 0.8}
controller: {rate: 250.0, tool_speed: 0.4, tool_turn_speed: 1.0, position_tolerance: 0.001, orientation_tolerance: 0.005, joint_tolerance: 0.002, path_tolerance: 1.5, rejoin_distance: 0.01, timeout: 60.0,
  patience: 5.0, guidance: planner, detours: 8, stream_timeout: 0.2}
safety: {margin: 0.07, self_margin: 0.02, delay: 0.06, stop_time: 0.5, stale_after: 0.2, watchdog: 0.1, following_error: 0.05}
separation:
  enabled: false
  human_speed: 1.6
  reaction_time: 0.05
  intrusion: 0.1
  human_uncertainty: 0.05
  robot_uncertainty: 0.005
  exempt: []
effort: {law: inverse_dynamics, gravity: true, bandwidth: 25.0, stiffness: 600.0, turn_stiffness: 30.0, damping_ratio: 0.9, give: 0.5, projector: weighted, obstacle_gain: 2.0, limit_gain: 5.0, null_damping: 1.0,
  singular_below: 0.02}
mobile: {base: base.yaml, frame: odom}
law:
  sigmoid: {strength: 2.0, steepness: 6.0}
tasks:
- {joint_limits: {keep: 0.0, band: 0.25, gain: 3.0}}
- {self_collision: {keep: 0.03, band: 0.05, gain: 3.0}}
- {obstacles: {keep: 0.1, band: 0.15, gain: 3.0, foresight: 0.3, planar: false}}
- {tool_altitude: {keep: 0.05, band: 0.1, gain: 3.0}}
- {tool_pose: {gain: 5.0, look_ahead: 4.0, orient_within: 0.0}}
- {manipulability: {keep: 0.3, band: 0.3, gain: 1.0}}
- {mid_range: {gain: 1.0, speed: 0.5}}
- {posture: {gain: 1.0, speed: 0.5, configuration: home}}
- {damping: {}}
