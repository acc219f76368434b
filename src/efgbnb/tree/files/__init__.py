"""The files of explicit games: games, mappings, results and checkpoints."""
