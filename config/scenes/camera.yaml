# No skin and no tracker. One depth camera, with a real one's faults, sees a post and someone who reaches in.
version: 1
drawn_for_reach: 1.0
frame: mount
skin: false
camera: {kind: realistic, xyz: [1.0, -1.0, 1.25], look_at: [0.4, 0, 0.3], field_of_view: 1.5, width: 320, height: 240, rate: 15}
obstacles:
  - {name: post, shape: cylinder, xyz: [0.56, 0, 0.3], radius: 0.04, length: 0.6}
people:
  - {name: person, tracked: false, reach_to: [0.55, 0.25, 0.4], yaw: 0.4, walk: 0.6, reach_time: 1.8, hold: 1.5, wait: 3.2}
goals:
  - {xyz: [0.5, 0.35, 0.3]}
  - {xyz: [0.5, -0.35, 0.3]}
  - {xyz: [0.5, 0.35, 0.3]}
  - {xyz: [0.5, -0.35, 0.3]}
