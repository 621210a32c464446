# A known obstacle, or a piece of one.

# Solids that share a name are one obstacle.
string name

# box, cylinder, sphere or plane. A cylinder's axis is its z axis, and a plane is solid below its z = 0.
string shape

# Of its centre.
geometry_msgs/Pose pose

# The edges of its bounding box, in metres. A cylinder's diameter is the greater of x and y.
geometry_msgs/Vector3 size
