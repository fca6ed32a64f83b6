"""The search from end to end: read, scan, align."""

import contextlib
import itertools
from collections.abc import Iterator
from typing import Any, Self

import attrs

from alignkit import Aligner, Record
from alignkit.plugin import (
    GeneticCode,
    InputError,
    Molecule,
    OptionError,
    default_threads,
    mapped_ahead,
    memory_share,
    positive,
    report_progress,
    warn,
    whole_number,
)
from alignkit_search import hits, kernels, molecules, sources
from alignkit_search.candidates import Candidate
from alignkit_search.database import Held, Stream, targets_of
from alignkit_search.hits import Hit
from alignkit_search.listing import Listing
from alignkit_search.molecules import Admission, Census
from alignkit_search.options import scheme_for
from alignkit_search.pieces import Cutter
from alignkit_search.queries import Queries
from alignkit_search.scanning import Scan
from alignkit_search.scheme import Scheme
from alignkit_search.sources import Source
from alignkit_search.strategies import STRATEGIES


def search(
    queries: Source,
    database: Source,
    *,
    strategy: str = "ensemble",
    evalue: float = 10.0,
    max_hits: int = 500,
    mask: bool = True,
    threads: int = 1,
    translate: bool = False,
    genetic_code: int | str | None = None,
    **options: Any,
) -> list[Hit]:
    """Find the relatives of sequences in a database, with E-values and confidence by column.

    Alignments are local. DNA is searched on both strands. A record that cannot be searched is
    skipped with a warning.

    Parameters
    ----------
    queries, database
        Each a file's name, an iterable of sequences, or one sequence that is not a str. The
        database is streamed, so it need not fit in memory. To search one many times, load it as a
        `Database`.
    strategy
        "ensemble" ranks by the sum over all alignments, and finds the most. "blast" and "fasta" use
        those programs' heuristics, and rank by the optimal score.
    evalue
        The largest E-value to report. Unless it is below 10, the exact matches of five residues or
        nine bases and more are reported whatever their E-value.
    max_hits
        The most hits to report for one query.
    mask
        Whether low-complexity regions are left out of the score.
    threads
        How many threads to run on.
    translate
        Whether to compare DNA as protein, in all six frames. The queries may be DNA (as in blastx),
        or the database (tblastn), or both (tblastx).
    genetic_code
        For `translate`: NCBI's number or name. The default is 1, the standard code.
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
    settings = Settings.of(strategy, evalue, max_hits, mask, threads, translate, genetic_code)
    plan = Search.of(queries, database, settings, options)
    return [hit for _, found in plan.run() for hit in found]


@attrs.frozen
class Settings:
    """The options of `search` but the model's, checked.

    `code` is None unless translating, and `threads` for as many as are allowed.
    """

    strategy: str
    evalue: float
    max_hits: int
    mask: bool
    threads: int | None
    code: GeneticCode | None

    @classmethod
    def of(
        cls,
        strategy: str,
        evalue: Any,
        max_hits: int,
        mask: bool,
        threads: int | None,
        translate: bool,
        genetic_code: int | str | None,
    ) -> Self:
        if strategy not in STRATEGIES:
            raise OptionError("strategy", f"is one of {', '.join(STRATEGIES)}, not {strategy!r}")
        if genetic_code is not None and not translate:
            raise OptionError("genetic_code", "is only for a translated search")
        return cls(
            strategy,
            positive("evalue", evalue),
            whole_number("max_hits", max_hits, least=1),
            bool(mask),
            None if threads is None else whole_number("threads", threads, least=1),
            GeneticCode.of(1 if genetic_code is None else genetic_code) if translate else None,
        )


@attrs.frozen(eq=False)
class Search:
    """A search that is ready to run, once. `admission` is that of the targets."""

    queries: Queries
    targets: Held | Stream
    admission: Admission
    aligner: Aligner
    scheme: Scheme
    settings: Settings
    threads: int

    @classmethod
    def of(
        cls, source: Source, database: Source, settings: Settings, options: dict[str, Any]
    ) -> Self:
        kernels.extension()
        stated = Aligner(molecule=options.get("molecule")).molecule
        if not (records := list(sources.records(source, "query"))):
            raise InputError("there is no query")
        targets, code = targets_of(database), settings.code
        sides = molecules.of_sides(Census.of(records), targets.census, stated, bool(code))
        compared: Molecule = "protein" if code else sides[0]
        memory, longest = options.get("memory"), max(map(len, records))
        threads = settings.threads or default_threads(memory, longest**2)
        with memory_share(memory, threads) as share:
            options = options | {"memory": share}
        aligner, scheme = scheme_for(compared, options | ({"molecule": compared} if code else {}))
        if code and scheme.model.scoring.molecule != "protein":
            raise OptionError("scoring", "must be for proteins in a translated search")
        ours, theirs = (
            Admission(
                None if stated else molecule,
                code if molecule == "nucleotide" else None,
                scheme.model.scoring,
                scheme.alphabet.letters,
            )
            for molecule in sides
        )
        records = list(ours.admitted(records))
        queries = Queries.of(records, scheme.alphabet, settings.mask, ours.code)
        return cls(queries, targets, theirs, aligner, scheme, settings, threads)

    def run(self) -> Iterator[tuple[Record, list[Hit]]]:
        """Each query with its hits. The whole database is read before the first is ready."""
        scan, threads = self._scan(), self.threads
        self._warn_of_weak_queries(scan)

        def hits_of(number: int) -> tuple[Record, list[Hit]]:
            return self.queries.records[number], self._hits(number, scan)

        count = len(self.queries.records)
        results = mapped_ahead(hits_of, range(count), threads, ahead=2 * threads - 1)
        with contextlib.closing(results):
            for done, result in enumerate(results, 1):
                report_progress("Aligning hits", done / count)
                yield result

    def _scan(self) -> Scan:
        settings, code = self.settings, self.admission.code
        strategy = STRATEGIES[settings.strategy]
        # The length of DNA says little about that of its protein.
        favour = 0 if settings.code else strategy.favour
        kept = 2 * settings.max_hits  # a hit may be found in two overlapping pieces
        scan = Scan(self.scheme, strategy, self.queries, favour, settings.evalue, kept)
        longest = int(self.queries.codes.lengths.max())
        cutter = Cutter.of(self.scheme.alphabet, settings.mask, code, longest)
        size = self.targets.size * (2 if code else 1)  # six frames, each a third as long
        for done in scan.run(self.targets.chunks(self.admission, cutter), self.threads):
            report_progress(f"Searched {done:,.0f} residues", min(done / size, 1))
        return scan

    def _warn_of_weak_queries(self, scan: Scan) -> None:
        """Warn of queries that are mostly masked, or whose exact matches are past the limit."""
        masked, common = [], []
        for number in range(len(self.queries.records)):
            if self.settings.mask and self.queries.is_mostly_masked(number, self.scheme.alphabet):
                masked.append(number)
            elif scan.chance_matches(number) > scan.exact_limit(number):
                common.append(number)
        if masked:
            warn(
                f"{self._naming(masked)} is mostly masked as low complexity, so relatives may be "
                "missed; to score it all, give --no-mask (in Python, mask=False)"
            )
        if common:
            expected = max(scan.exact_significance(number)[0] for number in common)
            warn(
                f"{self._naming(common)} is too short for even an exact match to reach the largest "
                "E-value; to list such matches, give",
                evalue=float(f"{1.1 * expected:.2g}"),
            )

    def _naming(self, numbers: list[int]) -> str:
        others = f" (like {len(numbers) - 1:,} more)" if len(numbers) > 1 else ""
        return self.queries.records[numbers[0]].place + others

    def _hits(self, number: int, scan: Scan) -> list[Hit]:
        """A query's best distinct hits."""
        listing = Listing(self.settings.max_hits)
        waiting = scan.candidates.pop(number, [])
        # Exact matches rank first, so the E-value of any other hit counts them too.
        ahead = scan.chance_matches(number)
        if waiting and waiting[0].is_exact:
            ahead, bits = scan.exact_significance(number)
            waiting = [x._replace(bits=bits) if x.is_exact else x for x in waiting]
        while waiting:  # each round searches the flanks of the last round's hits
            flanks: list[Candidate] = []
            for found in itertools.takewhile(listing.has_room, waiting):
                report_progress("Aligning hits", 0)  # raises if the search was abandoned
                e_value = ahead + (0 if found.is_exact else scan.e_value_of(number, found))
                if e_value > (scan.exact_limit(number) if found.is_exact else self.settings.evalue):
                    break
                hit = hits.align(self.aligner, self.scheme, self.queries, number, found, e_value)
                if hit:
                    listing.add(found, hit)
                    flanks += found.flanks(hit.target_start, hit.target_end)
            waiting = scan.rescored(number, flanks)
        return [hits.in_bases(hit) for hit in listing.hits()]
