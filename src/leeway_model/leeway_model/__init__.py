"""Robots, scenes, settings and the geometry that every package shares. No ROS."""
