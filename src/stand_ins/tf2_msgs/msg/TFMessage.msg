# The name and type of this field must match upstream, or the type hashes differ.
geometry_msgs/TransformStamped[] transforms
