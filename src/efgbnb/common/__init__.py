"""What every part uses, and what knows no game: checks, limits, memory, logging and figures."""
