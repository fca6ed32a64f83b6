"""Keeping names and descriptions harmless wherever they are shown."""


def printable(text: str) -> str:
    """One line, with every control character spelt as its escape."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)
