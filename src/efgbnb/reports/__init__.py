"""What a strategy does in each information set: as arrays, a table and CSV."""
