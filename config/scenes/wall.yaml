# The tool meets a wall, and follows it round its near end. The skin and a depth camera sense it.
version: 1
drawn_for_reach: 1.0
frame: mount
obstacles:
  - {name: wall, shape: box, xyz: [0.68, 0, 0.2], size: [0.4, 0.03, 0.4]}
camera: {xyz: [1.1, 0.9, 1.1], look_at: [0.4, 0, 0.3]}
goals:
  - {xyz: [0.6, 0.3, 0.25]}
  - {xyz: [0.4, -0.35, 0.25]}
  - {xyz: [0.35, 0, 0.55]}
