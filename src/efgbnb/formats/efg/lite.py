"""Knows a file in LiteEFG's text format by its start."""

import re

_START = re.compile(rb"\s*+(?:node|infoset)\b")
_NODE_LINE = re.compile(rb"[\r\n][ \t]*+node\b")


def is_lite(start: bytes) -> bool:
    """Whether it starts with a node or a set, or with a comment and has a node further on."""
    if start.lstrip().startswith(b"#"):
        return _NODE_LINE.search(start) is not None
    return _START.match(start) is not None
