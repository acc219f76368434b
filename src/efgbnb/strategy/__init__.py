"""Strategies, the results that carry them, the checks on a user's, and what they are worth."""
