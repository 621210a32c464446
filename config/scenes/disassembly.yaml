# For a mobile robot. It drives to a battery, parks 50 mm off, finds it by its markers, and takes its screws to a bin.
# A robot with no gripper only visits them.
# A person stands at the table's side, and reaches across again and again.
version: 1
odometry_error: [-0.03, 0.04, 0]
obstacles:
  - {name: table, shape: box, xyz: [3.4, 0.6, 0.375], size: [0.7, 1.0, 0.75], known: true}
  - {name: battery, shape: box, xyz: [3.3, 0.6, 0.8], size: [0.4, 0.6, 0.1], known: true}
  - {name: bin's stand, shape: box, xyz: [2.98, 0.05, 0.375], size: [0.18, 0.18, 0.75], known: true}
  - {name: bin's front, shape: box, xyz: [2.895, 0.05, 0.78], size: [0.01, 0.18, 0.06], known: true}
  - {name: bin's back, shape: box, xyz: [3.065, 0.05, 0.78], size: [0.01, 0.18, 0.06], known: true}
  - {name: bin's left, shape: box, xyz: [2.98, 0.135, 0.78], size: [0.18, 0.01, 0.06], known: true}
  - {name: bin's right, shape: box, xyz: [2.98, -0.035, 0.78], size: [0.18, 0.01, 0.06], known: true}
# Each is let go just above the rim, and has 7 cm to fall.
parts:
  - {name: screw 1, shape: cylinder, size: [0.014, 0.014, 0.03], mass: 0.02, xyz: [3.15, 0.4, 0.85],
     to: [2.945, 0.015, 0.82], within: 0.1}
  - {name: screw 2, shape: cylinder, size: [0.014, 0.014, 0.03], mass: 0.02, xyz: [3.15, 0.6, 0.85],
     to: [2.945, 0.085, 0.82], within: 0.1}
  - {name: screw 3, shape: cylinder, size: [0.014, 0.014, 0.03], mass: 0.02, xyz: [3.15, 0.8, 0.85],
     to: [3.015, 0.085, 0.82], within: 0.1}
  - {name: screw 4, shape: cylinder, size: [0.014, 0.014, 0.03], mass: 0.02, xyz: [3.23, 0.5, 0.85],
     to: [3.015, 0.015, 0.82], within: 0.1}
regions:
  - {name: battery, xyz: [3.3, 0.6, 0.8], size: [0.8, 1.1, 0.25]}
people:
  - {name: person, reach_to: [3.15, 0.66, 1.03], yaw: 1.2, walk: 0.01, wait: 7, reach_time: 2.2, hold: 1.5}
stations:
  - {xy: [2.37, 0.6], yaw: 0}
cell:
  layout: ../cell/markers.yaml
  xyz: [3.3, 0.6, 0.85]
  camera: {xyz: [0.15, -0.25, 1.45], look_at: [0.85, 0, 0.78]}
  tasks: ../cell/steps.csv
  arrival: arrive
  rules: {robot_speed: 0.15, shared: 0.35}
