"""Learns the buckets of a card game from the gradient of the guarantee itself."""
