"""The explicit game, its builder and its arrays."""
