"""Files and tables, with no knowledge of any game."""
