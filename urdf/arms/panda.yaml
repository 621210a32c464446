# Franka Emika Panda. SI units. xyz and rpy place a joint in its parent link; mass and com are its child link's.
# Figures from frankarobotics/franka_description at 566ba44abc48 (Apache-2.0). The base's com is an estimate.
base: {mass: 2.3966, com: [-0.02, 0, 0.05]}
joints:
  - {xyz: [0, 0, 0.333], rpy: [0, 0, 0], position: [-2.8973, 2.8973],
     velocity: 2.175, effort: 87, mass: 2.7907, com: [0.00033, -0.02204, -0.04762]}
  - {xyz: [0, 0, 0], rpy: [-1.570796327, 0, 0], position: [-1.7628, 1.7628],
     velocity: 2.175, effort: 87, mass: 2.542, com: [0.00038, -0.09211, 0.01908]}
  - {xyz: [0, -0.316, 0], rpy: [1.570796327, 0, 0], position: [-2.8973, 2.8973],
     velocity: 2.175, effort: 87, mass: 2.2513, com: [0.05152, 0.01696, -0.02971]}
  - {xyz: [0.0825, 0, 0], rpy: [1.570796327, 0, 0], position: [-3.0718, -0.0698],
     velocity: 2.175, effort: 87, mass: 2.2037, com: [-0.05113, 0.05825, 0.01698]}
  - {xyz: [-0.0825, 0.384, 0], rpy: [-1.570796327, 0, 0], position: [-2.8973, 2.8973],
     velocity: 2.61, effort: 12, mass: 2.2855, com: [-0.00005, 0.0373, -0.0928]}
  - {xyz: [0, 0, 0], rpy: [1.570796327, 0, 0], position: [-0.0175, 3.7525],
     velocity: 2.61, effort: 12, mass: 1.353, com: [0.06572, -0.00371, 0.00153]}
  - {xyz: [0.088, 0, 0], rpy: [1.570796327, 0, 0], position: [-2.8973, 2.8973],
     velocity: 2.61, effort: 12, mass: 0.3597, com: [0.00089, -0.00044, 0.05491]}
tool0: {xyz: [0, 0, 0.107], rpy: [0, 0, 0]}
