"""`leeway bench study`: every control method in cluttered scenes."""
