"""`leeway bench pick`."""
