"""A few exact words of one nucleic acid, to look up in another: the cheapest evidence there is."""

from collections.abc import Iterator

from alignkit.sequences.record import Record

_WORDS, _BASES_TO_ONE_MORE = 12, 200
_BASES = bytes.maketrans(b"acgtuU", b"ACGTTT")


def bases(record: Record) -> bytes:
    """In upper case, with T for U."""
    return record.residues.encode("ascii", "replace").translate(_BASES)


def word_size(length: int) -> int:
    """By chance, about one such word in 4,000 is found in a sequence of this length."""
    return length.bit_length() // 2 + 6


def words(sequence: bytes, size: int) -> Iterator[tuple[int, bytes]]:
    """Evenly spaced words, each with its start. None is ambiguous, or a repeat such as (CA)n."""
    step = max(size, len(sequence) // (_WORDS + len(sequence) // _BASES_TO_ONE_MORE))
    for start in range(0, len(sequence) - size + 1, step):
        word = sequence[start : start + size]
        if word[2:] != word[:-2] and not word.strip(b"ACGT"):
            yield start, word
