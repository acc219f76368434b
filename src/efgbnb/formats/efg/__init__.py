"""Gambit's .efg format."""
