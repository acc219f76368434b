"""The rows and columns of the mathematical programs."""
