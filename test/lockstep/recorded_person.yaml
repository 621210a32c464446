# For the Panda: a recorded person leans on the table between two goals.
# The recording is outside data, kept beside the checkout.
version: 1
recording: {file: ../../../shared/data/pcl_person.pcd, xyz: [-0.22, -0.09, 0.39], rpy: [-1.5708, 0, -1.5708]}
goals:
  - {xyz: [0.52, 0.45, 0.3]}
  - {xyz: [0.52, -0.45, 0.3]}
