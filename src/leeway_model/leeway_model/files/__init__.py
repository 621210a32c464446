"""Files as people save them: text, YAML and tables in, and whole files out."""
