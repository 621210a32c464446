"""The whole pipeline in one process, in lockstep, without ROS."""
