"""Fills the log from a recording or from a running system."""
