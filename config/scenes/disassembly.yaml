# For a mobile robot. It drives to a battery, parks 50 mm off, finds it by its markers, and visits its screws.
# A person stands at the table's side, and reaches across again and again.
version: 1
odometry_error: [-0.03, 0.04, 0]
obstacles:
  - {name: table, shape: box, xyz: [3.4, 0.6, 0.375], size: [0.7, 1.0, 0.75], known: true}
  - {name: battery, shape: box, xyz: [3.3, 0.6, 0.8], size: [0.4, 0.6, 0.1], known: true}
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
