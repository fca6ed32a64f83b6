"""Marks among residues whose meaning depends on their setting: chain breaks, and dots for stops."""

import re

_CHAIN = r"[A-Za-z*.~-]{2,}+"
_CHAINS = re.compile(rf"{_CHAIN}(?:[/:]{_CHAIN})++/?")
_LABEL = re.compile(r"\S:[ \t]+\S|[a-z]:\s*[A-Z]")  # "HBA: MKV"
_DOTTED = re.compile(r"\.?[A-Za-z*]++(?:\.\.?[A-Za-z*]++)++\.*")


def mostly_bases(text: str) -> bool:
    """Whether over 60 % of the letters are A, C, G, T, U or N."""
    letters = re.sub("[^A-Z]+", "", text.upper())
    return sum(map(letters.count, "ACGTUN")) > 0.6 * len(letters)


def chain_breaks_as_gaps(row: str, text: str) -> str:
    """Put a gap for each "/" or ":" that joins chains. `row` is `text` without its white space.

    Others stay, to be reported: a colon after a label, and a slash in DNA, where A/G is a variant.
    """
    if ("/" not in row and ":" not in row) or not _CHAINS.fullmatch(row) or _LABEL.search(text):
        return row
    row = row.replace(":", "-")
    return row if mostly_bases(row) else row.replace("/", "-")


def dots_may_be_stops(row: str) -> bool:
    """Whether it is a protein in one letter case, with no gaps but dots, alone or in twos."""
    if "." not in row or not _DOTTED.fullmatch(row):
        return False
    return (row.isupper() or row.islower()) and not mostly_bases(row)
