"""The C kernel. A task that would exceed its problem's budget raises MemoryError(budget)."""

from collections.abc import Callable
from typing import TypeAlias

from alignkit.plugin import Bundle, Floats, Ints, Packed, Problem

_Report: TypeAlias = Callable[[float], None]
_Capsules: TypeAlias = tuple[object, object]
_Block: TypeAlias = bytes  # really a buffer that owns C memory
_Shape: TypeAlias = tuple[int, int]

def instruction_set() -> str: ...
def posterior(
    report: _Report, problem: Problem, events: Floats | None, /
) -> tuple[float, _Block, _Block, _Block, str]:
    """log Z, and the rest of a `SparsePosterior`. Fills in zeroed `events`."""

def total(report: _Report, problem: Problem, best: bool, tables: Floats | None, /) -> float:
    """The best score, or else log2 Z. Fills in `tables`, (4, m + 1, n + 1), in the same unit."""

def walk(
    report: _Report, problem: Problem, seed: int = ..., first: int = ..., count: int = ..., /
) -> tuple[_Block, _Block]:
    """The runs and offsets of samples or, without a seed, of the optimal trace."""

def mea(segments: Ints, values: Floats, shape: _Shape, threshold: float, /) -> _Block:
    """The trace's pairs."""

def at(segments: Ints, values: Floats, shape: _Shape, pairs: Ints, /) -> _Block:
    """The probability of each pair."""

def dense(segments: Ints, values: Floats, shape: _Shape, /) -> _Block: ...
def paired(segments: Ints, values: Floats, shape: _Shape, sums: Floats, /) -> None:
    """Adds to `sums`: the residues of `a`, then those of `b`."""

def scores(problem: Problem, runs: Ints, offsets: Ints, /) -> _Block: ...
def spell(
    problem: Problem, runs: Ints, offsets: Ints, a: bytes, b: bytes, /
) -> tuple[_Capsules, _Capsules]:
    """The CIGARs and the digit strings, as Arrow arrays."""

def decode(
    report: _Report, jobs: tuple[tuple[Problem, bytes, bytes], ...], threshold: float, /
) -> tuple[_Block, ...]:
    """log Z, runs, offsets, confidence, scores, identities, CIGARs that each end in a space, and
    whether each pair was decoded in a vector lane (only packed and bundled pairs can be)."""

def decode_bundle(report: _Report, bundle: Bundle, threshold: float, /) -> tuple[_Block, ...]: ...
def decode_packed(report: _Report, packed: Packed, threshold: float, /) -> tuple[_Block, ...]: ...
