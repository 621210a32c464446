"""Subscriptions that several nodes need: joints, frames, odometry and held shapes."""
