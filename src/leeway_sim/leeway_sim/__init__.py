"""MuJoCo in place of hardware."""
