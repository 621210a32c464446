"""Drives a differential base past people on a side that they can predict."""
