"""A fitted model as a scoring: a matrix, gap and end costs, and what the network adds to them."""

import functools
import math
import os
from collections.abc import Callable, Mapping
from typing import Any, ClassVar, Literal, NamedTuple

import attrs
import numpy as np

from alignkit import AffineGaps, Aligner, EndGaps, GapModel, Matrix, Record, Scoring
from alignkit.plugin import End, Floats, GapCosts, Ints, PairTerms, Series, Surcharges
from alignkit_fitted import network
from alignkit_fitted.compiled import Terms, runner
from alignkit_fitted.network import Weights
from alignkit_fitted.words import Words

K = 10 / math.log(10)
"""Scores are in Gonnet's units, so that familiar gap costs mean something."""
HEAD = 3
END_LENGTHS = (0, 1, 2, 4, 8, 16, 32, 64, 128)
"""An overhang's cost is fitted at these lengths, linear between them and constant beyond."""

_CHANCE_IDENTITY = 0.07
_SAME = {"protein": {"U": "C", "O": "K"}, "nucleotide": {"U": "T"}}
_SHORT, _KEPT = 512, (2048, 16)  # readings of short and of long sequences, some 20 kB each


def shapes(letters: int) -> dict[str, tuple[int, ...]]:
    """Every parameter. `gaps` is the costs of the first lengths, then of each further residue."""
    costs = {"gaps": (HEAD + 1,), "ends": (2, len(END_LENGTHS) - 1)}
    return {"matrix": (letters, letters), **costs, **network.shapes(letters)}


class Calibration(NamedTuple):
    """All scores are divided by `temperature`.

    Before that, in global mode identical residues of close proteins gain `close_bonus`, and in
    local mode each column loses `local_shift`.
    """

    temperature: float
    close_bonus: float
    local_shift: float


@attrs.frozen(eq=False, kw_only=True)
class FittedModel(Series):
    """What `fit` returns and a model file holds. Give it as `scoring`.

    `about` says how it was fitted, and how it did on the families that were held out.
    """

    k: float = attrs.field(default=K, init=False)
    about: Mapping[str, Any] = attrs.field(factory=dict, repr=False)
    _alphabet: str
    _weights: Weights = attrs.field(repr=False)
    _calibration: Calibration

    def choose(self, a: Record, b: Record, aligner: Aligner) -> Scoring:
        return self._by_mode[aligner.mode]

    def write(self, path: str | os.PathLike[str]) -> None:
        """Write the model file, whole or not at all."""
        from alignkit.io import whole_file
        from alignkit_fitted.files import model_text

        with whole_file(path) as stream:
            stream.write(model_text(self).encode())

    @functools.cached_property
    def _by_mode(self) -> dict[str, Scoring]:
        temperature, bonus, shift = self._calibration
        made = functools.partial(scoring_of, self._alphabet, self._weights, name=self.name)
        return {"global": made(temperature, bonus=bonus), "local": made(temperature, shift=shift)}


def scoring_of(
    alphabet: str,
    weights: Weights,
    temperature: float,
    *,
    bonus: float = 0,
    shift: float = 0,
    name: str = "",
    k: float = K,
) -> "FittedScoring":
    """The scoring of some parameters, under a `Calibration`."""
    unit = k / temperature
    matrix = Matrix(alphabet, unit * (weights["matrix"].astype(float) - shift), k=k)
    rewarded = matrix.values + unit * bonus * (np.eye(len(alphabet)) - _CHANCE_IDENTITY)
    columns = np.append(range(1, HEAD + 1), 1)
    gaps = unit * (weights["gaps"].astype(float) + shift * columns)
    reader = Reader(matrix, weights, unit)
    return FittedScoring(
        name=name,
        k=k,
        molecule=matrix.molecule,
        gaps=FittedGaps(GapCosts(gaps[:-1], gaps[-1]), reader),
        end_gaps=FittedEnds(np.pad(unit * weights["ends"].astype(float), ((0, 0), (1, 0)))),
        reader=reader,
        close=Matrix(alphabet, rewarded, k=k) if bonus and matrix.molecule == "protein" else None,
    )


class Reading(NamedTuple):
    """What the model needs to know of one sequence."""

    codes: Ints
    factors: Floats
    surcharges: Surcharges
    words: Words


class Reader:
    """Runs the network, and keeps its latest readings: a batch meets each sequence many times."""

    def __init__(self, matrix: Matrix, weights: Weights, unit: float) -> None:
        self.matrix, self._weights, self._unit = matrix, weights, unit
        same, alphabet = _SAME.get(matrix.molecule or "", {}), matrix.alphabet
        places = (alphabet.find(same.get(letter, letter)) for letter in matrix.letters)
        self.tokens = np.array([place % (len(alphabet) + 1) for place in places], np.uint8)
        """The network's token for each of the matrix's letters."""
        read = functools.partial(_read, matrix, self.tokens, runner(weights, unit))
        self._short, self._long = (functools.lru_cache(size)(read) for size in _KEPT)

    def __reduce__(self) -> tuple[Any, ...]:
        return Reader, (self.matrix, self._weights, self._unit)

    def __call__(self, record: Record) -> Reading:
        return (self._short if len(record.residues) <= _SHORT else self._long)(record)


def _read(matrix: Matrix, tokens: Ints, run: Callable[[Ints], Terms], record: Record) -> Reading:
    codes = matrix.encode(record)
    factors, costs = run(own := tokens.take(codes))
    factors.setflags(write=False)
    costs.setflags(write=False)
    surcharges = Surcharges(costs[0], costs[1], costs[2])  # unpacking an array is slow
    return Reading(codes.astype(np.int32), factors, surcharges, Words.of(own))


@attrs.frozen(eq=False, kw_only=True)
class FittedScoring(Scoring):
    """A fitted model in one mode."""

    reader: Reader = attrs.field(repr=False)
    close: Matrix | None = attrs.field(repr=False)

    def pair_scores(self, a: Record, b: Record) -> PairTerms:
        left, right = self.reader(a), self.reader(b)
        matrix = self.close if self.close and left.words.close_to(right.words) else None
        table = (matrix or self.reader.matrix).table
        return PairTerms(table, left.codes, right.codes, left.factors, right.factors)


@attrs.frozen(eq=False)
class FittedGaps(GapModel):
    name: ClassVar[str] = "fitted"
    _costs: GapCosts
    _reader: Reader = attrs.field(repr=False)

    def by_length(self, longest: int) -> GapCosts:
        return self._costs

    def by_position(self, record: Record, side: Literal["a", "b"]) -> Surcharges:
        return self._reader(record).surcharges

    def with_costs(self, open: float | None, extend: float | None) -> GapModel:
        """Plain affine gaps: the fitted costs by length are too low without their surcharges."""
        return AffineGaps(20, 1).with_costs(open, extend)


@attrs.frozen(eq=False)
class FittedEnds(EndGaps):
    name: ClassVar[str] = "fitted"
    _costs: Floats

    def costs(self, interior: Floats, end: End) -> Floats:
        at_lengths = self._costs[int(end.endswith("end"))]
        costs: Floats = np.interp(np.arange(len(interior)), END_LENGTHS, at_lengths)
        return costs
