"""Finds what is wrong with a cell from its topics, before the arm moves."""
