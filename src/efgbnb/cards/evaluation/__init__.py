"""What a strategy of a card game guarantees: proved or estimated, flop by flop."""
