"""Games and results in files."""
