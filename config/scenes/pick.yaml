# For a robot with a gripper. It moves three parts from its table to a shelf, while someone reaches across.
# No skin and no tracker: one depth camera, with a real one's faults, sees the person.
version: 1
drawn_for_reach: 1.0
frame: mount
skin: false
camera: {kind: realistic, xyz: [1.0, -1.0, 1.25], look_at: [0.4, 0, 0.3], field_of_view: 1.5, width: 320, height: 240, rate: 15}
obstacles:
  - {name: shelf, shape: box, xyz: [0.38, 0.36, 0.14], size: [0.44, 0.16, 0.02], known: true}
  - {name: shelf's back, shape: box, xyz: [0.38, 0.43, 0.065], size: [0.44, 0.02, 0.13], known: true}
parts:
  - {name: cube, size: [0.04, 0.04, 0.04], mass: 0.1, xyz: [0.5, -0.2, 0], yaw: 0.3, to: [0.52, 0.35, 0.15]}
  - {name: can, shape: cylinder, size: [0.05, 0.05, 0.07], mass: 0.25, xyz: [0.33, -0.3, 0], to: [0.38, 0.35, 0.15]}
  - {name: block, size: [0.03, 0.06, 0.05], mass: 0.15, xyz: [0.45, -0.02, 0], yaw: -0.5, to: [0.24, 0.35, 0.15]}
people:
  - {name: person, tracked: false, reach_to: [0.5, 0.1, 0.3], yaw: 0.2, walk: 0.6, reach_time: 1.8, hold: 1.5, wait: 6}
