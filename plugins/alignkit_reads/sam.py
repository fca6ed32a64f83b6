"""SAM, version 1.6."""

import re
from collections.abc import Sequence
from typing import ClassVar

import attrs

from alignkit import Alignment, Record, __version__
from alignkit.io import confidence_marks
from alignkit_reads.mapper import Placement
from alignkit_reads.segments import Segment, is_nucleic, score_tags, segments_of, spelled, tabbed
from alignkit_reads.stream import MappingFormat

_UNMAPPED, _REVERSE, _SECONDARY, _SUPPLEMENTARY = 4, 16, 256, 2048
_NOT_IN_REFERENCE_NAME = re.compile(r"^[*=]|[^0-9A-Za-z!#$%&*+./:;=?@^_|~-]")
_NOT_IN_READ_NAME = re.compile(r"^\*$|[^!-?A-~]")
_QUALITIES = re.compile("[!-~]+")
_NO_MATE = "*", 0, 0


@attrs.frozen
class Sam(MappingFormat):
    """SAM. Overhangs of `b` are soft clips, and those of `a` lie outside the record."""

    extensions: ClassVar[tuple[str, ...]] = (".sam",)

    def name_of(self, reference: Record) -> str:
        return _NOT_IN_REFERENCE_NAME.sub("_", reference.name)

    def header(self, references: Sequence[Record], circular: bool) -> str:
        topology = ["TP:circular"] * circular
        return (
            tabbed("@HD", "VN:1.6", "SO:unsorted")
            + "".join(
                tabbed("@SQ", f"SN:{self.name_of(x)}", f"LN:{len(x)}", *topology)
                for x in references
            )
            + tabbed("@PG", "ID:alignkit", "PN:alignkit", f"VN:{__version__}")
        )

    def placed(self, placement: Placement, secondary: bool = False) -> str:
        """A record, and a supplementary one for each time that it passes a circle's origin."""
        alignment, strand, quality = placement.alignment, placement.strand, placement.quality
        read, reference = alignment.b, self.name_of(placement.reference)
        letters = _letters(read, nucleic := is_nucleic(alignment))
        shared = [*score_tags(alignment), f"zp:Z:{_marks(alignment)}"]
        segments, lines = segments_of(placement), []
        for number, segment in enumerate(segments):
            flag = (
                _REVERSE * (strand == "-") | _SECONDARY * secondary | _SUPPLEMENTARY * (number > 0)
            )
            place = reference, segment.a_start + 1, quality, _clipped(segment, read)
            tags = [f"NM:i:{segment.edits}", *[f"MD:Z:{segment.md}"] * nucleic, *shared]
            if others := [
                f"{reference},{x.a_start + 1},{strand},{_clipped(x, read)},{quality},{x.edits};"
                for x in segments
                if x is not segment
            ]:
                tags.append(f"SA:Z:{''.join(others)}")
            lines.append(tabbed(_name(read), flag, *place, *_NO_MATE, *letters, *tags))
        return "".join(lines)

    def unplaced(self, read: Record, nucleic: bool = True, secondary: bool = False) -> str:
        flag = _UNMAPPED | _SECONDARY * secondary
        return tabbed(_name(read), flag, "*", 0, 0, "*", *_NO_MATE, *_letters(read, nucleic))


def _name(read: Record) -> str:
    return _NOT_IN_READ_NAME.sub("_", read.name)[:254] or "_"


def _letters(read: Record, nucleic: bool) -> tuple[str, str]:
    """SEQ and QUAL."""
    usable = len(read.qualities) == len(read) and _QUALITIES.fullmatch(read.qualities)
    return spelled(read.residues, nucleic) or "*", read.qualities if usable else "*"


def _clipped(segment: Segment, read: Record) -> str:
    head, tail = (f"{n}S" if n else "" for n in (segment.b_start, len(read) - segment.b_end))
    return head + segment.cigar + tail


def _marks(alignment: Alignment) -> str:
    """The confidence of each residue of `b`, or a dot if the alignment does not cover it."""
    marks = confidence_marks(alignment.column_confidence[alignment.columns[:, 1] >= 0])
    return ("." * alignment.b_span[0] + marks).ljust(len(alignment.b), ".")
