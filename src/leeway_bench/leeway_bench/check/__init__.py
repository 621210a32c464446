"""`leeway bench check`."""
