"""The solving methods, and the parts that they share."""
