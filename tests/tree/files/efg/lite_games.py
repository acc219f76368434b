"""A game in LiteEFG's format."""

DRIVER = """\
# Two junctions
node / player 1 actions exit on
node /P1:exit leaf payoffs 1=0
node /P1:on player 1 actions exit on
node /P1:on/P1:exit leaf payoffs 1=4
node /P1:on/P1:on leaf payoffs 1=1
infoset junction nodes / /P1:on
"""
