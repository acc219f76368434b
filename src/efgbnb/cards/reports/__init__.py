"""Reports on a card game's strategy, line by line."""
