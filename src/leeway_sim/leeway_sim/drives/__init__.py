"""Drives that behave as the vendors' do, behind a ros2_control manager with its own rate."""
