"""The layered graph of those positions, and the searches for a way through it."""
