# For a mobile robot. It passes a person who walks straight at it, goes round a table, and reaches over that.
version: 1
obstacles:
  - {name: table, shape: box, xyz: [7.0, 0.2, 0.375], size: [1.0, 1.4, 0.75], known: true}
people:
  - {name: person, xyz: [5.8, -0.1, 0], walk_to: [-2.5, 0, 0], speed: 0.8}
stations:
  - {xy: [8.2, 0.0], yaw: 3.1416, reach_to: [7.35, 0.1, 0.95]}
