version: 1
description: gantry.urdf
tool: tip
configurations:
  home: [0, 0, 0.4, 0.9]
joints:
  rail: {acceleration: 3}
  turn: {acceleration: 5}
  lift: {acceleration: 5}
  bend: {acceleration: 5}
capsules:
  - {link: column, a: [0, 0, 0], b: [0, 0, 0.4], radius: 0.05}
  - {link: boom, a: [0, 0, 0], b: [0.4, 0, 0], radius: 0.04}
  - {link: wrist, a: [0, 0, 0], b: [0.27, 0, 0], radius: 0.03}
  - {link: camera, a: [0, -0.04, 0], b: [0, 0.04, 0], radius: 0.03}
