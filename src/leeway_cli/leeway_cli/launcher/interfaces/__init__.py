"""Builds message packages for the ROS wheels, with only what rclpy and Fast DDS load.

It runs ROS's own generators in one process and calls the compiler, in a small part of CMake's time. The C++
type supports are left out, since the wheels have no rclcpp, rosbag2 or other middleware to use them. The C
introspection type support stays, since rmw_fastrtps_cpp registers the type of each topic through it.
"""
