"""Makes users' text safe to show."""


def printable(text: str) -> str:
    """Escape the characters that a terminal would obey instead of showing."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)
