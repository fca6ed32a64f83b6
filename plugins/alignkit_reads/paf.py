"""PAF, as minimap2 writes it."""

import re
from typing import ClassVar

import attrs

from alignkit import Record
from alignkit.io import printable
from alignkit_reads.mapper import Placement
from alignkit_reads.segments import score_tags, segments_of, tabbed
from alignkit_reads.stream import MappingFormat

_NOT_IN_NAME = re.compile(' |^[=+@"-]')  # or a spreadsheet sees a formula


@attrs.frozen
class Paf(MappingFormat):
    """PAF, with the CIGAR in its `cg` tag. An unmapped read has no line."""

    extensions: ClassVar[tuple[str, ...]] = (".paf",)

    def name_of(self, reference: Record) -> str:
        return _NOT_IN_NAME.sub("_", printable(reference.name))

    def placed(self, placement: Placement, secondary: bool = False) -> str:
        """A line, and another for each time that it passes a circle's origin."""
        alignment, reference = placement.alignment, placement.reference
        length, lines = len(alignment.b), []
        for segment in segments_of(placement):
            start, end = segment.b_start, segment.b_end
            if placement.strand == "-":
                start, end = length - end, length - start
            line = tabbed(
                *(self.name_of(alignment.b), length, start, end, placement.strand),
                *(self.name_of(reference), len(reference), segment.a_start, segment.a_end),
                *(segment.matches, segment.columns, placement.quality),
                *(f"tp:A:{'S' if secondary else 'P'}", f"NM:i:{segment.edits}"),
                *score_tags(alignment),
                f"cg:Z:{segment.cigar}",
            )
            lines.append(line)
        return "".join(lines)
