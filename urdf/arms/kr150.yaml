# KUKA KR 150 R3100-2 (Quantec). SI units. xyz and rpy place a joint in its parent link; mass and com are its child link's.
# Figures from kroshu/kuka_robot_descriptions at 7766e92afcfd (Apache-2.0). The base's com is an estimate.
base: {mass: 225.96, com: [0, 0, 0.14]}
joints:
  - {xyz: [0, 0, 0.3056], rpy: [3.141592654, 0, 0], position: [-3.228859, 3.228859],
     velocity: 1.832596, effort: 7290, mass: 363.07, com: [0.02879, 0.01188, -0.23403]}
  - {xyz: [0.33, 0.072, -0.3394], rpy: [1.570796327, 0, 0], position: [-2.443461, -0.087266],
     velocity: 1.867502, effort: 8910, mass: 250.56, com: [0.57787, -0.00138, -0.12557]}
  - {xyz: [1.35, 0, -0.103], rpy: [0, 0, 0], position: [-2.094395, 2.932153],
     velocity: 1.989675, effort: 7538.7, mass: 199.93, com: [0.26233, -0.07663, 0.13768]}
  - {xyz: [1.028, -0.115, 0.175], rpy: [1.570796327, 0, -1.570796327], position: [-6.108652, 6.108652],
     velocity: 3.316126, effort: 2431.3, mass: 42.412, com: [-0.00001, 0.0192, -0.19789]}
  - {xyz: [0, 0.096, -0.392], rpy: [0, 1.570796327, 1.570796327], position: [-2.181662, 2.181662],
     velocity: 3.141593, effort: 1460.6, mass: 16.992, com: [0.06224, 0.0003, -0.06575]}
  - {xyz: [0.1665, 0, -0.096], rpy: [1.570796327, 0, -1.570796327], position: [-6.108652, 6.108652],
     velocity: 4.537856, effort: 892.5, mass: 6.6, com: [0, 0, -0.0065]}
tool0: {xyz: [0, 0, -0.0485], rpy: [3.141592654, 0, 3.141592654]}

# Scales the thickness of the drawn links.
girth: 1.0
