# An arm of the five-environment study, with no skin. Lengths are in metres and angles in radians.
version: 1
description: ../../../urdf/study8.urdf.xacro
floor: 0.0

configurations:
  home: [0, -0.4, 0.2, 1.9, 0.05, 0, 0.9, 0]
  left: [0.7, -0.4, 0.2, 1.9, 0.05, 0, 0.9, 0]
  right: [-0.7, -0.4, 0.2, 1.9, 0.05, 0, 0.9, 0]

joints:
  joint1: {acceleration: 5.0}
  joint2: {acceleration: 5.0}
  joint3: {acceleration: 2.5}
  joint4: {acceleration: 5.0}
  joint5: {acceleration: 2.5}
  joint6: {acceleration: 5.0}
  joint7: {acceleration: 5.0}
  joint8: {acceleration: 5.0}

capsules:
  - {link: link0, a: [0, 0, 0], b: [0, 0, 0.15], radius: 0.0503}
  - {link: link1, a: [0, 0, 0], b: [0, 0, 0.15], radius: 0.0503}
  - {link: link2, a: [0, 0, 0], b: [0, 0, 0.35], radius: 0.0503}
  - {link: link3, a: [0, 0, -0.3], b: [0, 0, 0.1], radius: 0.0452}
  - {link: link4, a: [0, 0, 0], b: [0, 0, 0.35], radius: 0.0503}
  - {link: link5, a: [0, 0, -0.3], b: [0, 0, 0.1], radius: 0.0452}
  - {link: link6, a: [0, 0, 0], b: [0, 0, 0.15], radius: 0.0503}
  - {link: link7, a: [0, 0, 0], b: [0, 0, 0.15], radius: 0.0503}
  - {link: link8, a: [0, 0, 0], b: [0, 0, 0.15], radius: 0.0152}

# A tube and its sleeve are as one link.
ignored_pairs:
  - [link1, link3]
  - [link2, link4]
  - [link3, link5]
  - [link4, link6]

distance: {range: 0.5, padding: 0.01}
controller: {tool_speed: 0.5}
safety: {margin: 0.025, self_margin: 0.01}

tasks:
  - joint_limits: {band: 0.1}
  - self_collision: {keep: 0.012, band: 0.03}
  - obstacles: {keep: 0.05, band: 0.1}
  - tool_pose
  - posture
  - damping
