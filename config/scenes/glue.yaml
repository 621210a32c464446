# A bead of glue round the lid of a box, while a ball comes over it and leaves. Only the skin senses the ball.
version: 1
drawn_for_reach: 1.0
frame: mount
obstacles:
  - {name: box, shape: box, xyz: [0.5, 0, 0.075], size: [0.19, 0.35, 0.15], known: true}
  - name: ball
    shape: sphere
    radius: 0.06
    xyz: [1.0, 0.35, 0.34]
    path: [[0.66, 0.05, 0.34]]
    speed: 0.08
toolpath:
  file: ../toolpaths/bead.csv
  xyz: [0.5, 0, 0.15]
  standoff: 0.14
  tool_speed: 0.08
