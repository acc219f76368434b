"""The files of card games: rules, endgames, buckets, results and checkpoints."""
