"""Files that give a player's information sets their buckets, in CSV or JSON."""
