"""A camera or lidar over time: what counts as an obstacle, what is remembered, and whether it is blind."""
