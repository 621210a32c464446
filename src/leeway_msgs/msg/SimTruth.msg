# What the simulator measured on its own geometry since it started.

std_msgs/Header header

# Times that the robot began to touch an obstacle or the floor.
uint32 contacts

# Of those, the ones where the robot's touching point moved towards it faster than 2 cm/s.
uint32 at_fault_contacts

# The least gap to an obstacle, in metres, and where it was. +Inf with no obstacle.
float64 min_clearance
string link
string obstacle
