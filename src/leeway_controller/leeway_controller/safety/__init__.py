"""The second stage of a tick, which every command passes: the nearest motion that is allowed."""
