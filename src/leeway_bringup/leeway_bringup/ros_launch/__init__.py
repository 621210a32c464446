"""The node graph as `ros2 launch` starts it, with ros2_control."""
