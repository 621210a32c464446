"""The layered graph of the joint positions that meet each pose, and the searches for a way through it."""
