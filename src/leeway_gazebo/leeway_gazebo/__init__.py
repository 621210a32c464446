"""Gazebo Harmonic in place of the robot and its sensors."""
