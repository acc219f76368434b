"""Two sides that play each other: exactly, on sampled boards, or one hand at a time."""
