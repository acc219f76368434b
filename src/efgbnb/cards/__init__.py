"""The back end of card games, which works from the rules and never needs the tree."""
