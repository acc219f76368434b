"""What all methods share: the run, the LP and its rows."""
