# Nothing but the floor.
version: 1
drawn_for_reach: 1.0
frame: mount
goals:
  - {xyz: [0.5, 0.35, 0.3]}
  - {xyz: [0.5, -0.35, 0.3]}
