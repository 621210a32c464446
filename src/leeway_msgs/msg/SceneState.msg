# What has changed in the scene since the start. Solids are in the robot's fixed frame.

HeldShape[] held

# The held shape that is a part in the gripper, and whether that part was a known obstacle before.
string gripped
bool was_known

# Known obstacles beyond the scene's, and the names of the scene's that count no longer.
Solid[] added
string[] removed

# While the gripper is at a part: the boxes in which it may approach still things, and the known ones of those.
Solid[] touch_zones
string[] touch_names

# The part that was last put down, if the sensors are to keep track of it.
Solid[<=1] put_down
