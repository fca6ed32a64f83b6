"""Whether two sequences look unrelated.

The question is about the letters, so one fixed test answers it, whatever the ensemble's model:
does any local alignment score more than chance allows at these lengths and compositions? It is in
whole numbers, so every backend, a batch and a single pair all agree. docs/accuracy.md measures it.
"""

import functools
import itertools
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from alignkit.backends.backend import Backend
from alignkit.bands.option import LONG_PAIR
from alignkit.discovery import registry
from alignkit.model.matrix import Matrix
from alignkit.problem import Band
from alignkit.problem.screen import MOST_NEEDED, MOST_SHIFT, Flags, Screen
from alignkit.sequences.composition import AMINO_ACID_SHARES
from alignkit.sequences.molecule import Molecule
from alignkit.support.arrays import Floats, Ints

_PIECE = 2000  # residues
_UNIT = 6  # scores to a nat
_CORNER = 18
_HIGHEST_MEAN = -0.8
_USUAL_BIAS, _CHANCE_COLUMNS = 0.14, 1000  # the bias of ordinary proteins; a long chance alignment
_BLOCK = 64  # sequences counted at once, to stay in the cache
_PRIOR_RESIDUES = 16  # of the usual composition, as a short sequence says little about its own
_PERIODS = (1, 2, 3)
_GAPS = b"-.~" + bytes(code for code in range(128) if chr(code).isspace())
_DOMAINS, _MOST_OPEN = 10.8, 24  # log(m n) of two large domains; the dearest gap opening


class _Test(NamedTuple):
    """The settings for a molecule. Scores are in units of 1 / _UNIT nats."""

    matrix: str
    background: dict[str, float]
    gap_open: int
    gap_extend: int
    slope: float
    offset: float
    """The score needed is slope * log(m n) + offset."""
    repeat: int
    """So many residues in a row that each equal the one a period earlier are masked."""
    overlap: int
    """The shortest exact overlap of two ends that shows kinship."""


_TESTS: dict[Molecule, _Test] = {
    "protein": _Test("gonnet250", AMINO_ACID_SHARES, 15, 2, 6, 16, repeat=4, overlap=5),
    "nucleotide": _Test("dna", dict.fromkeys("ACGT", 0.25), 24, 4, 7, 22, repeat=8, overlap=8),
}


class _Alphabet(NamedTuple):
    codes: bytes
    """Translates letters of either case; any that the matrix lacks becomes `unknown`."""
    unknown: int
    table: Ints
    prior: Floats


def look_unrelated(
    texts: Sequence[str], molecule: Molecule | None, backend: Backend, margin: float = 0
) -> Flags:
    """Make the test of `Ensemble.looks_unrelated` on many pairs, or with a stricter limit.

    Parameters
    ----------
    texts : sequence of str
        The pairs are texts 0 and 1, 2 and 3, and so on. One with an empty text gives False.
    molecule : {"protein", "nucleotide"} or None
        With None, every pair gives False.
    backend : Backend
        What runs the test, such as an ensemble's `engine`.
    margin : float, default 0
        A pair needs so many more nats to look related: log(n) allows for taking the best of n.
        If it is positive, an exact overlap is not enough.

    Examples
    --------
    >>> import alignkit as ak
    >>> from alignkit.plugin import look_unrelated
    >>> pair = "MKWVTFISLLDEAY", "MKWVTYISLLDEAF"
    >>> backend = ak.ensemble(*pair).engine
    >>> [look_unrelated(pair, "protein", backend, margin).item() for margin in (0, 30)]
    [False, True]
    """
    unrelated = np.zeros(len(texts) // 2, bool)
    if molecule is None or not registry.knows("scorings", _TESTS[molecule].matrix):
        return unrelated
    test, alphabet = _TESTS[molecule], _alphabet(molecule)
    numbers = dict(zip(dict.fromkeys(texts), itertools.count()))  # each sequence is read once
    pairs = np.fromiter(map(numbers.__getitem__, texts), np.int64, len(texts)).reshape(-1, 2)
    encoded = [text.encode("ascii", "ignore").translate(alphabet.codes, _GAPS) for text in numbers]
    lengths = np.fromiter(map(len, encoded), np.int64, len(encoded))
    if not (filled := lengths[pairs].all(axis=1)).any():
        return unrelated
    pairs, offsets = pairs[filled], np.concatenate([[0], lengths.cumsum()])

    codes = np.frombuffer(b"".join(encoded), np.uint8).copy()
    codes[_repeats(codes, offsets, test.repeat)] = alphabet.unknown
    # Whole units of bias come off every score. What is left adds to the score needed.
    bias = _bias(codes, offsets, pairs, alphabet) - _USUAL_BIAS
    shift = np.ceil(bias - 0.4).clip(0, MOST_SHIFT)
    left = (bias - shift).clip(0) * lengths[pairs].min(axis=1).clip(max=_CHANCE_COLUMNS)
    area = np.log(lengths[pairs].prod(axis=1))
    needed = np.minimum(test.slope * area + test.offset + left + _UNIT * margin, MOST_NEEDED)
    # In long proteins cheap gaps would chain chance matches without end, so the cost rises.
    gap_open = (test.gap_open + 3 * (area - _DOMAINS)).clip(test.gap_open, _MOST_OPEN)
    rows = np.column_stack([pairs, gap_open, shift, needed]).round().astype(np.int64, order="C")
    screen = Screen(alphabet.table, test.gap_extend, _CORNER, codes, offsets, rows)
    related = backend.screen(screen)
    unrelated[filled] = ~(
        related if margin > 0 else related | _overlapping(encoded, pairs, test.overlap)
    )
    return unrelated


def looks_unrelated_along(
    band: Band, texts: Sequence[str], molecule: Molecule | None, backend: Backend
) -> bool:
    """The same for one pair, in linear time: a long one is tested in pieces along its band."""
    a, b = texts
    if len(a) * len(b) <= LONG_PAIR:
        return bool(look_unrelated(texts, molecule, backend)[0])
    starts = range(0, len(a), _PIECE)
    for start in starts:
        end = min(start + _PIECE, len(a))
        piece = [a[start:end], b[band.low[start] : band.high[end - 1]]]
        if piece[1] and not look_unrelated(piece, molecule, backend, math.log(2 * len(starts)))[0]:
            return False
    return True


@functools.cache
def _alphabet(molecule: Molecule) -> _Alphabet:
    matrix = registry.find("scorings", _TESTS[molecule].matrix, Matrix)
    letters, unknown = matrix.letters, matrix.letters.index("X")
    capitals = bytes(range(256)).upper().replace(b"U", b"C" if molecule == "protein" else b"T")
    codes = bytes(letters.index(x) if x in letters else unknown for x in capitals.decode("latin-1"))
    table = np.round(matrix.table * _UNIT / matrix.k).astype(np.int8)
    table[unknown] = table[:, unknown] = -1
    shares = np.array([_TESTS[molecule].background.get(letter, 0) for letter in letters])
    return _Alphabet(codes, unknown, table, np.round(64 * _PRIOR_RESIDUES * shares) / 64)


def _repeats(codes: Ints, offsets: Ints, size: int) -> Ints:
    """The positions in short tandem repeats, such as poly-A tails, which strangers share.

    A sequence that is mostly repeat keeps it: there the composition allows for it.
    """
    masked = np.zeros(len(codes), bool)
    for period in _PERIODS:
        same, width = codes[period:] == codes[:-period], 1
        while width < size:  # a power of two
            same, width = same[width:] & same[:-width], 2 * width
        starts = np.flatnonzero(same)
        inside = starts + size + period <= offsets[offsets.searchsorted(starts, "right")]
        for step in range(size + period):
            masked[starts[inside] + step] = True
    positions = np.flatnonzero(masked)
    counts = np.diff(positions.searchsorted(offsets))
    return positions[np.repeat(2 * counts <= np.diff(offsets), counts)]


def _counts(codes: Ints, offsets: Ints, size: int) -> Ints:
    """How often each sequence has each letter, (sequences, size)."""
    blocks = []
    for first in range(0, len(offsets) - 1, _BLOCK):
        bounds = offsets[first : first + _BLOCK + 1]
        starts = np.arange(0, size * (len(bounds) - 1), size, dtype=np.uint16)
        cells = starts.repeat(np.diff(bounds)) + codes[bounds[0] : bounds[-1]]
        blocks.append(np.bincount(cells, minlength=size * len(starts)))
    return np.concatenate(blocks).reshape(-1, size)


def _bias(codes: Ints, offsets: Ints, pairs: Ints, alphabet: _Alphabet) -> Floats:
    """How much too well each pair's letters score by chance, for each column.

    They should have mean odds of at most 1, and a clearly negative mean score.
    """
    counts = _counts(codes, offsets, len(alphabet.table)) + alphabet.prior
    counts[:, alphabet.unknown] = 0
    scores = alphabet.table.astype(float)
    odds = np.round(256 * np.exp(scores / _UNIT))  # whole, so the sums are exact
    a, b, totals = *pairs.T, counts.sum(axis=1)
    in_b, every = counts[b], totals[a] * totals[b]
    mean_odds, mean_score = (
        np.einsum("px,px->p", (counts @ table)[a], in_b) / every for table in (odds, scores)
    )
    bias: Floats = np.maximum(_UNIT * np.log(mean_odds / 256), mean_score - _HIGHEST_MEAN)
    return bias


def _overlapping(sequences: list[bytes], pairs: Ints, least: int) -> Flags:
    """Whether one holds the other, or starts with at least `least` letters that end the other."""
    heads = [sequence[:least] for sequence in sequences]

    def runs_on(first: int, second: int) -> bool:
        text, other, at = sequences[first], sequences[second], -1
        while (at := text.find(heads[second], at + 1)) >= 0:
            if other.startswith(memoryview(text)[at : at + len(other)]):
                return True
        return False

    found = [
        (sequences[a].find(heads[b]) >= 0 and runs_on(a, b))
        or (sequences[b].find(heads[a]) >= 0 and runs_on(b, a))
        for a, b in zip(*pairs.T.tolist(), strict=True)
    ]
    return np.array(found, bool)
