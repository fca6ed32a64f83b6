"""The lines of a translated alignment in text: codons beside their amino acids."""

from collections.abc import Iterator

import alignkit as ak

WIDTH = 3  # characters to a column


def spread(marks: str) -> str:
    """Each character under the middle base of its codon."""
    return "".join(mark.center(WIDTH) for mark in marks)


def shown_rows(alignment: ak.Alignment, side: int, columns: slice) -> Iterator[str]:
    """A side's codons, if it is DNA, and then its amino acids."""
    if (bases := alignment.codon_rows[side]) is not None:
        yield bases[WIDTH * columns.start : WIDTH * columns.stop]
    yield spread(alignment.rows[side][columns])
