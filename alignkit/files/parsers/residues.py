"""Taking the residues out of the lines that hold them."""

import re

from alignkit.sequences.marks import chain_breaks_as_gaps
from alignkit.sequences.record import Record, is_plain, ungapped

COMMENT_MARKS = (";", "#", "!", "//", "```")

_COMMENT = re.compile(rf"^[^\S\n]*(?:{'|'.join(COMMENT_MARKS)}).*|(?:;|(?<=\s)#).*", re.MULTILINE)
_FREE_NUMBER = re.compile(r"(?<!\S)[0-9][0-9,]*:?(?!\S)")
_PRIMED_ENDS = re.compile(r"\A\s*5['\u2019\u2032]|3['\u2019\u2032]\s*\Z")  # but not 3' to 5'
_DASHES = str.maketrans("\u2010\u2011\u2012\u2013\u2014\u2212", "------")


def without_comments(text: str) -> str:
    return _COMMENT.sub("", text)


def row_of(text: str) -> str:
    """Residues and gaps, without white space, position numbers or the marks 5' and 3'."""
    return chain_breaks_as_gaps(*_row_and_text(text))


def record_of(text: str, name: str, description: str, source: str) -> Record:
    """The record whose residues are `row_of(text)`. It remembers any chain breaks."""
    row, text = _row_and_text(text)
    joined = chain_breaks_as_gaps(row, text)
    unjoined = "" if joined == row else ungapped(row).rstrip("*")
    return Record(joined, name, description, source, unjoined=unjoined)


def _row_and_text(text: str) -> tuple[str, str]:
    """The row with its chain breaks, and the text without its position numbers."""
    row = "".join(text.split())
    if not row.isascii():
        row = row.translate(_DASHES)
    if not is_plain(row) and re.search("[0-9]", row):
        text = _FREE_NUMBER.sub("", _PRIMED_ENDS.sub("", text))
        row = _without_positions(text.translate(_DASHES).split())
    return row, text


def _without_positions(words: list[str]) -> str:
    """Drop a number joined to residues if it is their position. Keep others, to be reported."""
    kept, count = [], 0
    for word in words:
        word = word.removeprefix(str(count + 1))
        letters = word.rstrip("0123456789")
        count += len(ungapped(letters))
        kept.append(letters if word[len(letters) :] == str(count) else word)
    return "".join(kept)
