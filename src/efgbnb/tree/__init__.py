"""The back end of explicit games: building, files, the sequence form, the LP and the search."""
