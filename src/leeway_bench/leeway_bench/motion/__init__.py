"""`leeway bench motion`: public planning problems, from the goal to the arrival."""
