"""The whole pipeline in one process, without ROS, and so deterministic."""
