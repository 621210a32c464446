# What has become of the simulator's loose parts. Each list has an entry for each part.

std_msgs/Header header
string[] names

# How far it is from where it should go, in metres. NaN if it should go nowhere.
float64[] errors

# Whether it is let go, at rest and near enough to there; and whether it has ever fallen.
bool[] placed
bool[] fell
