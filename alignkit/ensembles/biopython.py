"""Alignments as Biopython's `Bio.Align` holds them."""

from typing import TYPE_CHECKING, Any

import numpy as np

from alignkit.ensembles.alignment import Alignment
from alignkit.support.marks import confidence_marks

if TYPE_CHECKING:
    import Bio.Align


class _Confidence(list[float]):
    """Probabilities that turn into marks when Biopython's Stockholm writer adds them to a line.

    Biopython slices and copies annotations along with their alignment, so those keep the class.
    """

    def __radd__(self, line: str) -> str:
        return line + confidence_marks(np.array(self)) if isinstance(line, str) else NotImplemented

    def __getitem__(self, index: Any) -> Any:
        found = super().__getitem__(index)
        return _Confidence(found) if isinstance(index, slice) else found

    def copy(self) -> "_Confidence":
        return _Confidence(self)


def to_biopython(alignment: Alignment) -> "Bio.Align.Alignment":
    """Both whole sequences and the path, with `score` and the column annotation "confidence"."""
    import Bio.Align
    from Bio.Seq import Seq
    from Bio.SeqRecord import SeqRecord

    records = [
        SeqRecord(Seq(record.residues), record.name, record.name, record.description)
        for record in alignment.ensemble._aligned
    ]
    start = alignment._span(0)[0], alignment._span(1)[0]
    steps = [(n * (kind != "I"), n * (kind != "D")) for n, kind in alignment._operations]
    converted: Any = Bio.Align.Alignment(records, np.cumsum([start, *steps], axis=0).T)
    converted.score = alignment.score
    converted.column_annotations = {"confidence": _Confidence(alignment.column_confidence.tolist())}
    return converted  # type: ignore[no-any-return]
