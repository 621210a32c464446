"""The shortest plan for one person and one robot."""
