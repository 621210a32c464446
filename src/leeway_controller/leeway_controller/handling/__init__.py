"""The gripper, and touching a part on purpose: the grasps, the way in, and the straight line."""
