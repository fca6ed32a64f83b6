"""The columns of a multiple alignment as arrays, ready for counting."""

from collections.abc import Sequence
from typing import TypeAlias

import numpy as np

from alignkit import Record
from alignkit.plugin import AMINO_ACIDS, Floats, InputError, Ints, detect_molecule

Rows: TypeAlias = Sequence[str | Record]
"""The gapped rows of one alignment."""

GAPS = b"-.~"


def letters_of(rows: Rows) -> Ints:
    """The character codes, (rows, columns)."""
    texts = [row.residues if isinstance(row, Record) else row for row in rows]
    if isinstance(rows, str) or not texts or not all(isinstance(text, str) for text in texts):
        raise InputError("an alignment must be a list of gapped rows, each a str or a Record")
    if len(lengths := sorted(set(map(len, texts)))) > 1:
        raise InputError(f"aligned rows must be equally long, not {lengths[0]} and {lengths[-1]}")
    codes = np.frombuffer("".join(texts).encode("ascii", "replace"), np.uint8)
    return codes.reshape(len(texts), lengths[0])


def alphabet_of(alignments: Sequence[Ints]) -> str:
    """The amino acids or the bases, as the letters suggest."""
    residues = b"".join(letters.tobytes() for letters in alignments).translate(None, GAPS)
    record = Record(residues.decode())
    return AMINO_ACIDS if detect_molecule(record, record) == "protein" else "ACGT"


def indicators(letters: Ints, alphabet: str) -> Floats:
    """One-hot letters, (rows, columns, alphabet). Case is ignored, and U counts as T."""
    text = letters.tobytes().upper()
    if alphabet == "ACGT":
        text = text.replace(b"U", b"T")
    codes = np.frombuffer(text, np.uint8).reshape(letters.shape)
    found: Floats = (codes[..., None] == list(alphabet.encode())).astype(np.float32)
    return found
