"""The solve of a card game: passes, their checkpoints, and the way on into a small tree."""
