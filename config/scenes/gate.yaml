# The arm reaches between two posts and comes out again, after Lombardi 2025, chapter 5.
# Only the skin senses them.
version: 1
drawn_for_reach: 1.0
frame: mount
obstacles:
  - {name: left post, shape: cylinder, xyz: [0.5, 0.22, 0.3], radius: 0.03, length: 0.6}
  - {name: right post, shape: cylinder, xyz: [0.5, -0.22, 0.3], radius: 0.03, length: 0.6}
goals:
  - {xyz: [0.28, 0.35, 0.3]}
  - {xyz: [0.68, 0, 0.3]}
  - {xyz: [0.28, -0.35, 0.3]}
