"""Solves on sampled boards, for games in which exact passes are not affordable."""
