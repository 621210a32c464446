"""The simulated gripper, and the loose parts that it moves."""
