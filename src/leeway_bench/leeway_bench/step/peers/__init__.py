"""Other libraries on the step benchmark's problem. Each module needs only its own library and NumPy."""
