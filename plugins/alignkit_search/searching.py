"""The search from end to end: read, scan, align."""

import contextlib
import itertools
import math
import os
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any, Self, TypeAlias

import attrs

from alignkit import Aligner, Record, read_records
from alignkit.plugin import (
    InputError,
    Molecule,
    OptionError,
    SequenceLike,
    as_record,
    detect_molecule,
    in_context,
    mapped_ahead,
    molecule_of,
    positive,
    report_progress,
    reverse_complement,
    whole_number,
)
from alignkit_search import database, hits, kernels
from alignkit_search.alphabet import BASES
from alignkit_search.hits import Candidate, Hit, Strand
from alignkit_search.listing import Listing
from alignkit_search.options import scheme_for
from alignkit_search.scanning import Scan
from alignkit_search.scheme import Scheme
from alignkit_search.strategies import STRATEGIES

Source: TypeAlias = str | os.PathLike[str] | Iterable[SequenceLike]

_SEQUENCE_TRAITS = ("upper", "observed_chars", "symbols")
_SHORT_QUERY = 30  # residues: a shorter query may not show its molecule
_PACKING = dict.fromkeys([".gz", ".bz2", ".xz"], 3)  # compression ratios, for the progress bar


def search(
    queries: Source,
    database: Source,
    *,
    strategy: str = "ensemble",
    evalue: float = 10.0,
    max_hits: int = 500,
    mask: bool = True,
    threads: int = 1,
    **options: Any,
) -> list[Hit]:
    """Find the relatives of sequences in a database, with E-values and confidence by column.

    Alignments are local. DNA is searched on both strands.

    Parameters
    ----------
    queries, database
        Each a file's name, an iterable of sequences, or one sequence that is not a str. The
        database is streamed, so it need not fit in memory.
    strategy
        "ensemble" ranks by the sum over all alignments, and finds the most. "blast" and "fasta" use
        those programs' heuristics, and rank by the optimal score.
    evalue
        The largest E-value to report.
    max_hits
        The most hits to report for one query.
    mask
        Whether low-complexity regions are left out of the score.
    threads
        How many threads to run on.
    **options
        Those of `alignkit.Aligner`. The default scoring is pfasum31 with gap costs 22 and 2, or
        `dna`.

    Returns
    -------
    list of Hit
        The hits of each query in turn, best target first.

    Examples
    --------
    >>> from alignkit_search import search
    >>> hits = search("examples/globins.fasta", "examples/globins.fasta", evalue=1)
    >>> [(hit.query, hit.target) for hit in hits]
    [('1GDJ', '1GDJ'), ('1GDJ', '2HHB_A'), ('2HHB_A', '2HHB_A'), ('2HHB_A', '1GDJ')]
    """
    plan = Search.of(queries, database, strategy, evalue, max_hits, mask, threads, options)
    return [hit for _, found in plan.run(database) for hit in found]


@attrs.frozen(eq=False)
class Search:
    """Queries and settings that have been checked."""

    queries: list[Record]
    aligner: Aligner
    scheme: Scheme
    strategy: str
    evalue: float
    max_hits: int
    mask: bool
    threads: int

    @classmethod
    def of(
        cls,
        source: Source,
        targets: Source,
        strategy: str,
        evalue: Any,
        max_hits: int,
        mask: bool,
        threads: int,
        options: dict[str, Any],
    ) -> Self:
        if strategy not in STRATEGIES:
            raise OptionError("strategy", f"is one of {', '.join(STRATEGIES)}, not {strategy!r}")
        limits = positive("evalue", evalue), whole_number("max_hits", max_hits, least=1)
        threads = whole_number("threads", threads, least=1)
        kernels.extension()
        if not (queries := list(_records(source, "query"))):
            raise InputError("there is no query")
        if empty := [query for query in queries if not query.residues]:
            raise InputError(f"{empty[0].place} is empty")
        stated = Aligner(molecule=options.get("molecule")).molecule
        molecule = stated or _guess(queries, targets)
        aligner, scheme = scheme_for(molecule, options)
        return cls(queries, aligner, scheme, strategy, *limits, mask, threads)

    def run(self, source: Source) -> Iterator[tuple[Record, list[Hit]]]:
        """Each query with its hits. The whole database is read before the first is ready."""
        alphabet = self.scheme.alphabet
        strands: tuple[Strand, ...] = ("+", "-") if alphabet is BASES else ("+",)
        query_strands = [
            query.residues if strand == "+" else reverse_complement(query.residues)
            for query in self._checked(self.queries)
            for strand in strands
        ]
        library, strategy = (
            alphabet.encode(query_strands, mask=self.mask),
            STRATEGIES[self.strategy],
        )
        # A hit may be found in two overlapping pieces.
        scan = Scan(
            self.scheme, strategy, library, strands, self.evalue, 2 * self.max_hits, self.mask
        )
        targets = self._checked(_records(source, "target"))
        size = _size(source)
        for done in scan.run(database.chunks(targets, max(map(len, query_strands))), self.threads):
            report_progress(f"Searched {done:,.0f} residues", min(done / size, 1))

        def hits_of(number: int) -> tuple[Record, list[Hit]]:
            return self.queries[number], self._hits(number, scan)

        count = len(self.queries)
        results = mapped_ahead(hits_of, range(count), self.threads, ahead=2 * self.threads - 1)
        with contextlib.closing(results):
            for done, result in enumerate(results, 1):
                report_progress("Aligning hits", done / count)
                yield result

    def _hits(self, number: int, scan: Scan) -> list[Hit]:
        """A query's best distinct hits."""
        query, codes = self.queries[number], scan.queries.sequence(number * len(scan.strands))
        listing = Listing(self.max_hits)
        waiting = scan.candidates.pop(number, [])
        while waiting:  # each round searches the flanks of the last round's hits
            flanks: list[Candidate] = []
            for candidate in itertools.takewhile(listing.has_room, waiting):
                report_progress("Aligning hits", 0)  # raises if the search was abandoned
                e_value = float(scan.shares[number]) * math.exp(-candidate.merit)
                if hit := hits.align(self.aligner, self.scheme, query, codes, candidate, e_value):
                    listing.add(candidate, hit)
                    flanks += candidate.flanks(hit)
            waiting = scan.rescored(number, flanks)
        return listing.hits()

    def _checked(self, records: Iterable[Record]) -> Iterator[Record]:
        """Yield the records, raising InputError at a letter that the scoring lacks.

        It also raises if the first record whose molecule is clear has another than the queries.
        """
        example, letters = _clearest(self.queries), self.scheme.alphabet.letters
        expected = not self.aligner.molecule and molecule_of(example)
        for record in records:
            if expected and molecule_of(record):
                detect_molecule(example, record)
                expected = None
            if record.residues.encode("ascii", "replace").upper().translate(None, letters.encode()):
                self.scheme.model.scoring.pair_scores(Record(letters[0]), record)
            yield record


def _clearest(queries: list[Record]) -> Record:
    """The first query whose letters show its molecule."""
    return next(filter(molecule_of, queries), queries[0])


def _guess(queries: list[Record], targets: Source) -> Molecule:
    """The queries' molecule. For short ones the first target counts too, if it can be reread."""
    example = _clearest(queries)
    examples = list(filter(molecule_of, queries))
    if len(example) < _SHORT_QUERY and (isinstance(targets, list) or _size(targets) < math.inf):
        examples += filter(molecule_of, itertools.islice(_records(targets, "target"), 1))
    found = {detect_molecule(example, other) for other in examples or [example]}
    return "protein" if "protein" in found else "nucleotide"


def _records(source: Source, name: str) -> Iterator[Record]:
    if isinstance(source, str | os.PathLike):
        return in_context(read_records(source))
    # Other libraries' sequences can be iterated too, but letter by letter.
    if not isinstance(source, Iterable) or any(hasattr(source, x) for x in _SEQUENCE_TRAITS):
        source = [source]
    return in_context(as_record(sequence, f"{name}_{at}") for at, sequence in enumerate(source, 1))


def _size(source: Source) -> float:
    """Roughly how many residues a database holds; infinite if that cannot be told."""
    if isinstance(source, str | os.PathLike) and (path := Path(source)).is_file():
        return max(path.stat().st_size, 1) * _PACKING.get(path.suffix, 1)
    return math.inf
