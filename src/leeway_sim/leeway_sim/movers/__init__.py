"""How obstacles and people move."""
