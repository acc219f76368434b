"""The Annual Computer Poker Competition's protocol 2.0.0, from a player's side, and its logs."""
