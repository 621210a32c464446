# The scene of pick_and_place.py: a cube on the table that the arm stands on.
version: 1
parts:
  - {name: cube, size: [0.04, 0.04, 0.04], xyz: [0.45, -0.1, 0], to: [0.45, 0.1, 0]}
