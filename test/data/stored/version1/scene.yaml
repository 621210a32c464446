# Every key of format version 1.
version: 1
drawn_for_reach: null
start: home
obstacles:
- {name: table, shape: box, xyz: [2.0, 0.0, 0.3], rpy: [0.0, 0.0, 0.0], size: [1.0, 1.0, 0.6], radius: null, length: null, known: true, path: [], speed: 0.2}
- {name: ball, shape: sphere, xyz: [1.0, 1.0, 1.0], rpy: [0.0, 0.0, 0.0], size: null, radius: 0.1, length: null, known: false, path: [[1.0, 0.0, 1.0]], speed: 0.2}
people:
- {name: a, tracked: true, wait: 0.0, reach_to: [0.5, 0.0, 0.9], walk: 1.0, speed: 1.0, reach_time: 1.5, hold: 1.5, repeat: true, walk_to: null, bvh: '', bvh_scale: null, xyz: [0.0, 0.0, 0.0], yaw: 0.0}
- {name: b, tracked: true, wait: 0.0, reach_to: null, walk: 1.0, speed: 1.0, reach_time: 1.5, hold: 1.5, repeat: true, walk_to: [0.0, 2.0, 0.0], bvh: '', bvh_scale: null, xyz: [4.0, 0.0, 0.0], yaw: 0.0}
regions:
- {name: top, xyz: [2.0, 0.0, 0.6], rpy: [0.0, 0.0, 0.0], size: [1.0, 1.0, 0.1]}
imus: [wrist_unit]
stations:
- {xy: [1.0, 0.0], yaw: 0.0, reach_to: [1.5, 0.0, 0.7]}
goals:
- {xyz: [0.5, 0.0, 0.3], configuration: '', rpy: [0.0, 1.0, 0.0], free_axes: roll, start_configuration: ''}
- {xyz: null, configuration: home, rpy: null, free_axes: none, start_configuration: ''}
toolpath:
  file: path.csv
  poses: []
  xyz: [0.0, 0.0, 0.0]
  standoff: 0.0
  tool_speed: 0.1
  scale: 1.0
camera:
  xyz: [0.0, 0.0, 2.0]
  look_at: [1.0, 0.0, 0.0]
  field_of_view: 1.2
  width: 80
  height: 60
  rate: 30.0
recording: null
cell:
  layout: layout.yaml
  xyz: [0.0, 0.0, 0.0]
  rpy: [0.0, 0.0, 0.0]
  link: ''
  camera:
    xyz: [0.0, 0.0, 1.0]
    look_at: [1.0, 0.0, 0.0]
    field_of_view: 1.2
    width: 64
    height: 48
    distortion: [-0.15, 0.05, 0.001, -0.001, 0.0]
    blur: 0.8
    noise: 4.0
    rate: 4.0
  tasks: tasks.csv
  arrival: arrive
  standoff: 0.12
  rules: {person_speed: 0.8, robot_speed: 0.25, person_change: 5.0, robot_change: 15.0, shared: 0.6, slow_down: 1.5}
noise: 0.002
drive_lag: 0.02
odometry_error: [0.0, 0.0, 0.0]
seed: 0
