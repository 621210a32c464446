"""Commands that plan from files, and move nothing."""
