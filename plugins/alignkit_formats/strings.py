"""One alignment to a line, as digits or a CIGAR, which `--given` and `--reference` read back."""

from collections.abc import Iterator
from typing import ClassVar

import attrs

import alignkit as ak
from alignkit.io import Result
from alignkit_formats.common import Lines


@attrs.frozen
class Digits(Lines):
    """The thesis's digit strings."""

    extensions: ClassVar[tuple[str, ...]] = (".digits",)

    def lines(self, result: Result) -> Iterator[str]:
        return (alignment.digits + _start(alignment) for alignment in result.alignments)


@attrs.frozen
class Cigar(Lines):
    """CIGAR strings."""

    extensions: ClassVar[tuple[str, ...]] = (".cigar",)

    def lines(self, result: Result) -> Iterator[str]:
        return (alignment.cigar + _start(alignment) for alignment in result.alignments)


def _start(alignment: ak.Alignment) -> str:
    (i, _), (j, _) = alignment.index_spans
    return f"@{i + 1}:{j + 1}" if alignment.ensemble.problem.local else ""
