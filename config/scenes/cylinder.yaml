# A post between two goals, after Lombardi 2025, chapter 5. Only the skin senses it.
version: 1
drawn_for_reach: 1.0
frame: mount
obstacles:
  - {name: post, shape: cylinder, xyz: [0.56, 0, 0.3], radius: 0.04, length: 0.6}
goals:
  - {xyz: [0.5, 0.35, 0.3]}
  - {xyz: [0.5, -0.35, 0.3]}
  - {xyz: [0.5, 0.35, 0.3]}
