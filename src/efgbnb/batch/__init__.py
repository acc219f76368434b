"""Many games, solved unattended: one result file each, and a summary."""
