# The markers round the battery of the scene "disassembly". The frame is at the middle of its lid.
version: 1
frame: battery
markers:
  - {id: 0, size: 0.08, xyz: [-0.12, 0.4, -0.099]}
  - {id: 1, size: 0.08, xyz: [0.12, 0.4, -0.099]}
  - {id: 2, size: 0.08, xyz: [-0.12, -0.4, -0.099]}
  - {id: 3, size: 0.07, xyz: [-0.201, 0.2, -0.05], rpy: [1.5708, 0, -1.5708]}
  - {id: 4, size: 0.07, xyz: [-0.201, -0.2, -0.05], rpy: [1.5708, 0, -1.5708]}
