"""The commands' side of a running graph."""
