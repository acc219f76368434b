"""Card games: their rules, betting, hands and buckets, and their trees if those are small."""
