"""The tuned search, and its checkpoints."""
