"""A module for each thing that is checked. Each turns the log into findings."""
