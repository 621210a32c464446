"""The optimize_toolpath service."""
