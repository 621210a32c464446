"""Taking the tool to where a person looks."""
