"""A fitted model as a scoring: a matrix, gap and end costs, and what the network adds to them."""

import functools
import math
import os
from collections.abc import Callable, Mapping
from typing import Any, ClassVar, Literal, NamedTuple, Self

import attrs
import numpy as np

from alignkit import AffineGaps, Aligner, EndGaps, GapModel, Matrix, Record, Scoring
from alignkit.plugin import End, Floats, GapCosts, Ints, Pairs, PairTerms, Series, Surcharges
from alignkit_fitted import network
from alignkit_fitted.compiled import Terms, runner
from alignkit_fitted.network import Weights
from alignkit_fitted.words import Words

K = 10 / math.log(10)
"""Scores are in Gonnet's units, so that familiar gap costs mean something."""
HEAD = 3
"""The length of the gap cost table."""
END_LENGTHS = (0, 1, 2, 4, 8, 16, 32, 64, 128)
"""An overhang's cost is fitted at these lengths, linear between them and constant beyond."""

_SHIFT_SHARES = (0, 0, 0, 1 / 6, 2 / 6, 3 / 6, 4 / 6, 5 / 6, 1)  # by eighths of `local_length`
CHANCE_IDENTITY = 0.07  # of unrelated proteins; named models depend on it, so it never changes
_SAME = {"protein": {"U": "C", "O": "K"}, "nucleotide": {"U": "T"}}
_SHORT, _KEPT = 512, (2048, 16)  # short and long sequences cached, some 20 kB each


def shapes(letters: int) -> dict[str, tuple[int, ...]]:
    """The shape of every parameter. `gaps` is the gap cost table, then the cost of extending."""
    costs = {"gaps": (HEAD + 1,), "ends": (2, len(END_LENGTHS) - 1)}
    return {"matrix": (letters, letters), **costs, **network.shapes(letters)}


class _Constants(NamedTuple):
    temperature: float
    close_bonus: float
    local_temperature: float
    local_shift: float
    local_length: float


class Calibration(_Constants):
    """All scores are divided by `temperature`, or in local mode by `local_temperature`.

    Before that, in global mode identical residues of close proteins gain `close_bonus`, and in
    local mode each column loses `local_shift`. The shift keeps chance matches from joining up.
    Short sequences have fewer of those, so only part of it is charged below `local_length`.
    """

    def __new__(cls, *values: float, **named: float) -> Self:
        if len(values) == 3 and not named:  # from a pickle of a version 1 model
            temperature, close_bonus, local_shift = values
            values = temperature, close_bonus, temperature, local_shift, 0.0
        return super().__new__(cls, *values, **named)

    def __getnewargs__(self) -> tuple[float, ...]:
        """Version 1's three values if they suffice, as its batch shards hold their digest."""
        short = self.temperature, self.close_bonus, self.local_shift
        return short if Calibration(*short) == self else tuple(self)


@attrs.frozen(eq=False, kw_only=True)
class FittedModel(Series):
    """What `fit` returns and a model file holds. Give it as `scoring`.

    Attributes
    ----------
    about : mapping
        How it was fitted, and how it did on the families that were held out.

    Examples
    --------
    >>> import alignkit as ak
    >>> from alignkit.plugin import find
    >>> from alignkit_fitted import FittedModel
    >>> find("scorings", "fitted2", FittedModel).write("copy.json")
    >>> ak.align("MKTWLEHRDYFVNP", "MKSWLEHRDYFINP", scoring="copy.json").cigar
    '14M'
    """

    k: float = attrs.field(default=K, init=False)
    about: Mapping[str, Any] = attrs.field(factory=dict, repr=False)
    _alphabet: str
    _weights: Weights = attrs.field(repr=False)
    _calibration: Calibration

    def choose(self, a: Record, b: Record, aligner: Aligner) -> Scoring:
        if aligner.mode == "global":
            return self._global
        shorter, full = min(len(a.residues), len(b.residues)), self._calibration.local_length
        return self._local[_SHIFT_SHARES[-1 if shorter >= full else int(8 * shorter / full)]]

    def alike(self, pairs: Pairs, aligner: Aligner) -> list[Ints]:
        """All pairs, or in local mode those that are charged the same share of the shift."""
        if aligner.mode == "global" or not (full := self._calibration.local_length):
            return [np.arange(len(pairs))]
        eighths = np.minimum(8 * pairs.lengths.min(axis=1) / full, 8).astype(int)
        shares = np.take(_SHIFT_SHARES, eighths)
        return [np.flatnonzero(shares == share) for share in np.unique(shares)]

    def write(self, path: str | os.PathLike[str]) -> None:
        """Write the model file. If that fails, any earlier file is left as it was.

        Parameters
        ----------
        path
            The file, which `scoring=` and `--scoring` read back.
        """
        from alignkit.io import whole_file
        from alignkit_fitted.files import model_text

        with whole_file(path) as stream:
            stream.write(model_text(self).encode())

    def with_local_shift(self, shift: float) -> "FittedModel":
        """Return this model with another cost for each column of a local alignment.

        Parameters
        ----------
        shift : float
            In nats, for sequences of any length. More keeps the alignment out of unrelated flanks,
            and understates the confidence in distant parts that are related.

        Examples
        --------
        >>> import alignkit as ak
        >>> from alignkit.plugin import find
        >>> from alignkit_fitted import FittedModel
        >>> strict = find("scorings", "fitted2", FittedModel).with_local_shift(0.2)
        >>> ak.align("MKTWLEHRDYFVNPICS", "MKTWLEHRDYFVNPICS", scoring=strict, mode="local").cigar
        '17M'
        """
        calibration = self._calibration._replace(local_shift=shift, local_length=0.0)
        return attrs.evolve(self, calibration=calibration)

    @functools.cached_property
    def _global(self) -> Scoring:
        calibration = self._calibration
        matrix, unit = self._matrix, K / calibration.temperature
        bonus = calibration.close_bonus if matrix.molecule == "protein" else 0
        return self._scoring(Reader(matrix, self._weights, unit, bool(bonus)), bonus=bonus)

    @functools.cached_property
    def _local(self) -> dict[float, Scoring]:
        """A scoring for each share of the shift. All use one reader, and so one cache."""
        calibration = self._calibration
        reader = Reader(self._matrix, self._weights, K / calibration.local_temperature, False)
        shares = set(_SHIFT_SHARES) if calibration.local_length else {1}
        return {x: self._scoring(reader, shift=x * calibration.local_shift) for x in shares}

    @functools.cached_property
    def _matrix(self) -> Matrix:
        return Matrix(self._alphabet, self._weights["matrix"])

    def _scoring(self, reader: "Reader", *, bonus: float = 0, shift: float = 0) -> Scoring:
        alphabet, weights, unit = self._alphabet, self._weights, reader.unit
        matrix = Matrix(alphabet, unit * (weights["matrix"].astype(float) - shift), k=K)
        rewarded = matrix.values + unit * bonus * (np.eye(len(alphabet)) - CHANCE_IDENTITY)
        columns = np.append(range(1, HEAD + 1), 1)
        gaps = unit * (weights["gaps"].astype(float) + shift * columns)
        return FittedScoring(
            name=self.name,
            k=K,
            molecule=self.molecule,
            gaps=FittedGaps(GapCosts(gaps[:-1], gaps[-1]), reader),
            end_gaps=FittedEnds(unit * weights["ends"].astype(float)),
            reader=reader,
            matrix=matrix,
            close=Matrix(alphabet, rewarded, k=K) if bonus else None,
        )


def model_of(
    alphabet: str, weights: Weights, calibration: Calibration, name: str = "fitted"
) -> FittedModel:
    """The model of some parameters."""
    molecule = Matrix(alphabet, weights["matrix"]).molecule
    return FittedModel(
        name=name, molecule=molecule, alphabet=alphabet, weights=weights, calibration=calibration
    )


def tokens_of(matrix: Matrix) -> Ints:
    """The network's token for each of a matrix's `letters`."""
    same, alphabet = _SAME.get(matrix.molecule or "", {}), matrix.alphabet
    places = (alphabet.find(same.get(letter, letter)) for letter in matrix.letters)
    return np.array([place % (len(alphabet) + 1) for place in places], np.uint8)


class Features(NamedTuple):
    """Sequence features: all that the model computes for one sequence."""

    codes: Ints
    factors: Floats
    surcharges: Surcharges
    words: Words | None


class Reader:
    """Computes sequence features, and caches them, since a batch meets each sequence many times."""

    def __init__(
        self, matrix: Matrix, weights: Weights, unit: float, with_words: bool = True
    ) -> None:
        self.matrix, self.unit = matrix, unit
        self._arguments = (matrix, weights, unit, with_words)
        run = runner(weights, unit)
        tokens = tokens_of(matrix).tobytes().ljust(256)
        read = functools.partial(_read, matrix, tokens, run, with_words)
        self._short, self._long = (functools.lru_cache(size)(read) for size in _KEPT)

    def __reduce__(self) -> tuple[Any, ...]:
        return Reader, self._arguments

    def __call__(self, record: Record) -> Features:
        return (self._short if len(record.residues) <= _SHORT else self._long)(record)


def _read(
    matrix: Matrix, tokens: bytes, run: Callable[[Ints], Terms], with_words: bool, record: Record
) -> Features:
    codes = matrix.encode(record)
    own = np.frombuffer(codes.tobytes().translate(tokens), np.uint8)  # quicker than indexing
    factors, costs = run(own)
    factors.setflags(write=False)
    costs.setflags(write=False)
    surcharges = Surcharges(costs[0], costs[1], costs[2])  # unpacking an array is slow
    return Features(
        codes.astype(np.int32), factors, surcharges, Words.of(own) if with_words else None
    )


@attrs.frozen(eq=False, kw_only=True)
class FittedScoring(Scoring):
    """A fitted model in one mode."""

    reader: Reader = attrs.field(repr=False)
    matrix: Matrix = attrs.field(repr=False)
    close: Matrix | None = attrs.field(repr=False)

    def __getstate__(self) -> dict[str, Any]:
        return attrs.asdict(self, recurse=False)

    def __setstate__(self, state: dict[str, Any]) -> None:
        """An older pickle holds the matrix only in its reader."""
        for name, value in ({"matrix": state["reader"].matrix} | state).items():
            object.__setattr__(self, name, value)

    @property
    def separable(self) -> bool:
        return self.close is None

    def pair_scores(self, a: Record, b: Record) -> PairTerms:
        left, right = self.reader(a), self.reader(b)
        is_close = left.words and right.words and left.words.close_to(right.words)
        table = (self.close if self.close and is_close else self.matrix).table
        return PairTerms(table, left.codes, right.codes, left.factors, right.factors)


@attrs.frozen(eq=False)
class FittedGaps(GapModel):
    name: ClassVar[str] = "fitted"
    _costs: GapCosts
    _reader: Reader | None = attrs.field(repr=False)

    def by_length(self, longest: int) -> GapCosts:
        return self._costs

    def by_position(self, record: Record, side: Literal["a", "b"]) -> Surcharges | None:
        return self._reader(record).surcharges if self._reader else None

    def with_costs(self, open: float | None, extend: float | None) -> GapModel:
        """Plain affine gaps: the fitted costs by length are too low without their surcharges."""
        return AffineGaps(20, 1).with_costs(open, extend)


@attrs.frozen(eq=False)
class FittedEnds(EndGaps):
    name: ClassVar[str] = "fitted"
    _costs: Floats

    def costs(self, interior: Floats, end: End) -> Floats:
        # Length 0 is free. An older pickle lists that cost too.
        at_lengths = np.append(0, self._costs[int(end.endswith("end")), 1 - len(END_LENGTHS) :])
        costs: Floats = np.interp(np.arange(len(interior)), END_LENGTHS, at_lengths)
        return costs
