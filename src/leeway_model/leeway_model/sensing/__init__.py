"""One frame of a camera or lidar: its range image, and which of its cells show an obstacle."""
