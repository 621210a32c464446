"""The realistic depth camera: what it sees of the robot's meshes, and the faults of stereo matching."""
