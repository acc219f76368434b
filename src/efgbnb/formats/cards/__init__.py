"""The files of card games: rules, endgames, buckets and results."""
