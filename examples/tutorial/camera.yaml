# The tutorial's scene. One depth camera sees a post that stands between two goals.
version: 1
skin: false
camera: {kind: realistic, xyz: [1.0, -0.9, 1.2], look_at: [0.4, 0, 0.3], width: 320, height: 240, rate: 15}
obstacles:
  - {name: post, shape: cylinder, xyz: [0.6, 0, 0.15], radius: 0.04, length: 0.3}
goals:
  - {xyz: [0.55, 0.3, 0.2]}
  - {xyz: [0.55, -0.3, 0.2]}
