# A ball roams across the arm's way while it shuttles between two places. Only the skin senses it.
version: 1
drawn_for_reach: 1.0
frame: mount
obstacles:
  - name: ball
    shape: sphere
    radius: 0.07
    xyz: [0.72, 0, 0.35]
    path: [[0.55, 0.08, 0.4], [0.55, -0.08, 0.28]]
    speed: 0.1
goals:
  - {xyz: [0.5, 0.38, 0.3]}
  - {xyz: [0.5, -0.38, 0.3]}
  - {xyz: [0.5, 0.38, 0.3]}
  - {xyz: [0.5, -0.38, 0.3]}
