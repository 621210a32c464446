# Where a person looks, from any tracker.

std_msgs/Header header

# Between the eyes, in metres.
geometry_msgs/Point origin

# Of any length but zero.
geometry_msgs/Vector3 direction

# From 0, for a blink or a lost face, to 1.
float32 confidence
