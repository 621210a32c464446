# For each link with something in range, a few nearest obstacle points in different directions, nearest first.

# The time of the robot's pose, and the robot's world frame.
std_msgs/Header header

Clearance[] clearances

# Why the clearances cannot be trusted, such as a silent sensor. Empty when all is well.
string[] faults
