"""The immutable game, its builder, and strategies."""
