"""Seeded problems for a backend: small ones of every kind, and hard ones that overflow floats."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import attrs
import numpy as np

from alignkit.aligner import Aligner
from alignkit.model.ends import EachEnd
from alignkit.model.gaps import AffineGaps
from alignkit.model.matrix import Matrix
from alignkit.problem import GapCosts, PairTerms, Paths, Problem, Side, Surcharges
from alignkit.problem.bundle import Bundle, members
from alignkit.problem.packed import Packed
from alignkit.sequences.molecule import AMINO_ACIDS

_SHAPES = ((0, 0), (3, 0), (0, 2), (1, 1), (4, 5), (5, 3), (17, 33), (70, 64))
_MODELS: dict[str, dict[str, Any]] = {
    "free ends": {},
    "interior ends": {"end_gaps": "interior", "gap_open": 3},
    "mixed ends": {"end_gaps": EachEnd(a_start="free", b_end=(2, 0.5)), "gap_open": 5},
    "linear gaps": {"gap_open": 2, "gap_extend": 2},
    "open below extend": {"gap_open": 0, "gap_extend": 3, "end_gaps": "interior"},
    "local": {"mode": "local", "gap_open": 4},
}


class Case(NamedTuple):
    """A problem, with its sequences and a name such as "local (4 x 5)"."""

    name: str
    problem: Problem
    a: bytes
    b: bytes

    @property
    def kind(self) -> str:
        return self.name.partition(" (")[0]

    def swapped(self) -> "Case":
        return Case(f"{self.name}, swapped", self.problem.transposed(), self.b, self.a)

    def packed(self) -> Packed | None:
        """The problem as a `Packed` of one. None if it has features, surcharges or anchors."""
        problem, terms = self.problem, self.problem.pairs
        if terms.left is not None or problem.a.surcharges or len(problem.anchors()):
            return None
        offsets, empty = np.array([(0, 0), problem.shape], np.int64), np.array([problem.empty])
        return Packed(self._shared(), offsets, empty, terms.rows, terms.columns, self.a, self.b)

    def bundled(self) -> Bundle | None:
        """The problem as a `Bundle` of one. None if it has anchors, or repeats traces."""
        problem = self.problem
        if len(problem.anchors()) or problem.paths is not Paths.TRACES:
            return None
        a, b = members(problem, self.a, self.b)
        pairs, empty = np.zeros((1, 2), np.int64), np.array([problem.empty])
        return Bundle(self._shared(), [a], [b], pairs, empty)

    def _shared(self) -> Problem:
        problem, length = self.problem, max(*self.problem.shape, 1024)

        def lengthened(side: Side) -> Side:
            rows = ((0, length - len(side)), (0, 0))
            return Side(side.gaps, np.pad(side.start, rows, "edge"), np.pad(side.end, rows, "edge"))

        blank = PairTerms(problem.pairs.table, np.zeros(length), np.zeros(length))
        return attrs.evolve(problem, pairs=blank, a=lengthened(problem.a), b=lengthened(problem.b))


class Maker:
    """Random proteins, under a random matrix with the range of BLOSUM62 but no symmetry."""

    def __init__(self, seed: int) -> None:
        self.rng = np.random.default_rng(seed)
        values = self.rng.integers(-4, 2, (20, 20))
        np.fill_diagonal(values, self.rng.integers(4, 10, 20))
        self.matrix = Matrix(AMINO_ACIDS, values, k=2 / math.log(2), gaps=AffineGaps(11, 1))

    def sequence(self, length: int, letters: str = AMINO_ACIDS) -> str:
        return "".join(self.rng.choice(list(letters), length))

    def relative(self, sequence: str, letters: str = AMINO_ACIDS) -> str:
        """A copy with one residue in five replaced, and a few lost or doubled."""
        changed = np.where(
            self.rng.random(len(sequence)) < 0.2,
            list(self.sequence(len(sequence), letters)),
            list(sequence),
        )
        return "".join(changed.repeat(self.rng.choice(3, len(sequence), p=[0.02, 0.96, 0.02])))

    def case(self, name: str, a: str, b: str, **options: Any) -> Case:
        problem = Aligner(scoring=self.matrix, backend="numpy", **options).ensemble(a, b).problem
        return Case(f"{name} ({len(a)} x {len(b)})", problem, a.encode(), b.encode())

    def ordinary(self) -> Iterator[Case]:
        """Short pairs, from empty ones up, under each kind of model."""
        for m, n in _SHAPES:
            a = self.sequence(m, AMINO_ACIDS[: max(m, 2)])  # few letters make ties
            b = (self.relative(a) + self.sequence(n))[:n]
            cases = [self.case(name, a, b, **options) for name, options in _MODELS.items()]
            yield from cases
            if min(m, n) > 1:
                for kind, problem in self._variants(cases[2].problem).items():
                    yield cases[2]._replace(name=f"{kind} ({m} x {n})", problem=problem)

    def _variants(self, problem: Problem) -> dict[str, Problem]:
        (m, n), rng, terms = problem.shape, self.rng, problem.pairs
        left, right = rng.normal(size=(m, 3)), rng.normal(size=(n, 3))
        forbidding = np.where(rng.random((m, n)) < 0.2, -np.inf, rng.normal(0, 3, (m, n)))
        profile = PairTerms(rng.normal(0, 3, (m, len(terms.table))), np.arange(m), terms.columns)

        def with_gaps(costs: list[float], extend: float) -> Problem:
            a, b = (attrs.evolve(x, gaps=GapCosts(costs, extend)) for x in (problem.a, problem.b))
            return attrs.evolve(problem, a=a, b=b)

        def surcharged(side: Side) -> Side:
            return attrs.evolve(side, surcharges=Surcharges(*rng.uniform(0, 4, (3, len(side) + 1))))

        return {
            "forbidden pairs": problem.with_pair_table(forbidding),
            "profile": attrs.evolve(problem, pairs=profile),
            "pair features": attrs.evolve(
                problem, pairs=attrs.evolve(terms, left=left, right=right)
            ),
            "two-piece gaps": with_gaps([4, 6, 8, 9], 0.25),
            "gaps by table": with_gaps(rng.uniform(1, 9, 3).tolist(), 0),
            "gaps by position": attrs.evolve(
                problem, a=surcharged(problem.a), b=surcharged(problem.b)
            ),
            "anchor": problem.anchored(np.array([[m // 2, n // 3]])),
            "alternating gaps": attrs.evolve(problem, paths=Paths.ALTERNATING, empty=-math.inf),
            "gap events": attrs.evolve(problem, paths=Paths.EVENTS, empty=-math.inf),
        }

    def hard(self) -> Iterator[Case]:
        """Pairs whose weights span more than the range of a float64, even within one row."""
        x, y, z, flank = map(self.sequence, (130, 130, 130, 900))
        x2, y2, z2 = map(self.relative, (x, y, z))
        steep: dict[str, Any] = {"gap_extend": 3, "end_gaps": "interior"}
        yield self.case("long leading flank", flank + x, x2, **steep)
        yield self.case("long trailing flank", x + flank, x2, **steep)
        yield self.case("long interior gap", x + flank[:500] + y, x2 + y2, temperature=0.2)
        yield self.case("swapped domains", x + y, y2 + x2, temperature=0.15)
        yield self.case("reversed domains", x + y + z, z2 + y2 + x2)
        yield self.case("reversed domains, local", x + y + z, z2 + y2 + x2, mode="local")
        yield self.case("two equal copies, local", x + y + x, x, mode="local", temperature=0.2)
        yield self.case("very cold", x, x2, temperature=0.008)
        yield self.case("very hot", x + y, x2 + z, temperature=1000)
        yield self.case("Z overflows", x + y + z, x + y + z, temperature=0.5)
        yield self.case("Z underflows", "W" * 400, x, temperature=0.25, **steep)
        yield self.case("one residue against many", "W", flank, **steep)
