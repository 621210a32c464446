"""What a program needs to command a running Leeway, and to report on it."""
