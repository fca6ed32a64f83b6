"""The formats of read mappers, SAM and PAF: `a` is the reference sequence, and `b` the query."""

import math
import re
from collections.abc import Iterator
from typing import ClassVar, NamedTuple

import attrs

import alignkit as ak
from alignkit.io import Result
from alignkit.plugin import OptionError
from alignkit_formats.common import Lines, names, residue_marks

_UNMAPPED, _SECONDARY, _NO_QUALITY = 4, 256, 255
_NOT_IN_REFERENCE_NAME = r"^[*=]|[^0-9A-Za-z!#$%&*+./:;=?@^_|~-]"
_NOT_IN_QUERY_NAME = r"^\*$|[^!-?A-~]"


class _Core(NamedTuple):
    """An alignment from its first pair to its last, as mappers report one."""

    a_start: int
    b_start: int
    a_end: int
    b_end: int
    cigar: str
    matches: int
    columns: int


def _core(alignment: ak.Alignment) -> _Core:
    (i, j), (last_i, last_j) = alignment.pairs[[0, -1]].tolist()
    cigar = re.sub(r"^(\d+[ID])+", "", alignment.cigar[: alignment.cigar.rindex("M") + 1])
    digits = alignment.digits.strip("34")
    return _Core(i, j, last_i + 1, last_j + 1, cigar, digits.count("1"), len(digits))


def _tags(alignment: ak.Alignment, core: _Core) -> Iterator[str]:
    yield f"NM:i:{core.columns - core.matches}"
    if abs(alignment.score) < 2**31 - 1:
        yield f"AS:i:{round(alignment.score)}"
    if math.isfinite(alignment.score):
        yield f"zs:f:{alignment.score:.7g}"
        yield f"zl:f:{alignment.log_probability:.7g}"
    yield f"za:f:{alignment.expected_accuracy:.4g}"


@attrs.frozen
class Sam(Lines):
    """SAM. Overhangs of `b` are soft clips, and those of `a` lie outside the record."""

    extensions: ClassVar[tuple[str, ...]] = (".sam",)

    def lines(self, result: Result) -> Iterator[str]:
        _require_untranslated("sam", result)
        a, b = result.ensemble.a, result.ensemble.b
        reference = re.sub(_NOT_IN_REFERENCE_NAME, "_", a.name)
        query = re.sub(_NOT_IN_QUERY_NAME, "_", b.name)[:254]
        letters = re.sub("[^A-Za-z]", "X", b.residues) or "*"
        yield "@HD\tVN:1.6\tSO:unsorted"
        if a.residues:
            yield f"@SQ\tSN:{reference}\tLN:{len(a)}"
        yield f"@PG\tID:alignkit\tPN:alignkit\tVN:{ak.__version__}"
        for number, alignment in enumerate(result.alignments):
            flag = _SECONDARY * bool(number)
            if not len(alignment.pairs):
                yield _tabbed(query, flag | _UNMAPPED, "*", 0, 0, "*", "*", 0, 0, letters, "*")
                continue
            core = _core(alignment)
            head, tail = (f"{n}S" if n else "" for n in (core.b_start, len(b) - core.b_end))
            place = reference, core.a_start + 1, _NO_QUALITY, head + core.cigar + tail
            marks = "." * alignment.b_span[0] + residue_marks(alignment, 1).replace(".", "")
            tags = *_tags(alignment, core), f"zp:Z:{marks:.<{len(b)}}"
            yield _tabbed(query, flag, *place, "*", 0, 0, letters, "*", *tags)


@attrs.frozen
class Paf(Lines):
    """PAF, with the CIGAR in its `cg` tag."""

    extensions: ClassVar[tuple[str, ...]] = (".paf",)

    def lines(self, result: Result) -> Iterator[str]:
        _require_untranslated("paf", result)
        a, b = result.ensemble.a, result.ensemble.b
        target, query = names(result.ensemble, "^[=+@-]")  # or a spreadsheet sees a formula
        for number, alignment in enumerate(result.alignments):
            if len(alignment.pairs):
                core = _core(alignment)
                yield _tabbed(
                    *(query, len(b), core.b_start, core.b_end, "+"),
                    *(target, len(a), core.a_start, core.a_end),
                    *(core.matches, core.columns, _NO_QUALITY, f"tp:A:{'S' if number else 'P'}"),
                    *_tags(alignment, core),
                    f"cg:Z:{core.cigar}",
                )


def _require_untranslated(name: str, result: Result) -> None:
    if result.ensemble.translated:
        raise OptionError("format", f"{name} cannot hold codons; use text, fasta, json or tsv")


def _tabbed(*fields: object) -> str:
    return "\t".join(map(str, fields))
