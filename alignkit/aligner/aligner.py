"""`Aligner`: from checked options and a pair to its model and its ensemble."""

import abc
import contextlib
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any, Unpack

import attrs
import numpy as np

from alignkit.aligner.options import CONVERTERS, DEFAULTS, Options, two_values
from alignkit.backends import choice
from alignkit.backends.backend import Backend
from alignkit.backends.sampler import Sampler
from alignkit.bands.option import BandOption, require_room, warn_if_slow
from alignkit.discovery import registry
from alignkit.discovery.part import promises
from alignkit.ensembles.alignment import Alignment
from alignkit.ensembles.banded import within_band
from alignkit.ensembles.ensemble import Ensemble
from alignkit.model.ends import EndGaps, FreeEnds
from alignkit.model.fallback import fallback_matrix
from alignkit.model.gaps import AffineGaps, GapModel
from alignkit.model.model import Mode, Model
from alignkit.model.recursion import Recursion
from alignkit.model.scoring import Scoring, as_scoring
from alignkit.problem import PairTerms
from alignkit.sequences.molecule import Molecule, detect_molecule
from alignkit.sequences.pairs import Pairs
from alignkit.sequences.record import (
    Record,
    SequenceLike,
    as_record,
    require_readable,
    with_chain_breaks,
)
from alignkit.sequences.translation import GeneticCode
from alignkit.support.arrays import Floats, Ints
from alignkit.support.cached import cached
from alignkit.support.errors import (
    LARGEST,
    AlignkitError,
    OptionError,
    suggestion,
)
from alignkit.support.memory import default_budget
from alignkit.support.notices import warn_of_gap_costs
from alignkit.views.choice import (
    StrandOption,
    check_views,
    choose_views,
    takes_as_given,
    warn_if_reversed,
)
from alignkit.views.coding.options import (
    check_translation,
    require_protein_scoring,
    warn_of_misfits,
)

if TYPE_CHECKING:
    import polars as pl

_KEPT_MODELS = 128


@attrs.frozen(init=False, eq=False, slots=False)
class Aligner:
    """A set of options, checked once, to align any number of pairs with.

    It is immutable, can be pickled, and can be shared between threads. All options are keywords,
    and None means the default. `alignkit plugins` lists the names that each one takes.

    Parameters
    ----------
    scoring : str, path or Scoring, default "auto"
        A name such as "blosum62", a matrix or model file, a `Scoring`, or a matrix of Biopython.
        "auto" picks a fitted model for each pair, by its molecule and its distance.
    molecule : {"auto", "protein", "dna", "rna"}, default "auto"
        "auto" guesses it from the letters of each pair.
    strand : {"plus", "minus", "both"}, default "plus"
        For DNA and RNA. "minus" aligns the reverse complement of `b`, and "both" does so if that
        fits decisively better. If it is left out, a pair that is clearly reversed draws a warning.
    circular : bool, default False
        Whether `a` is a circle, such as a plasmid, so that `b` may run across its origin.
    translate : bool, default False
        Align DNA or RNA with a protein, or two coding sequences, as amino acids. The frame and the
        strand are chosen by evidence, unless `strand` limits them.
    genetic_code : int or str, default 1
        For `translate`: NCBI's number or name, such as 2 or "vertebrate mitochondrial".
    match, mismatch : float, optional
        Two scores in place of `scoring`, such as 2 and -3. `k` is solved from them.
    gap_open, gap_extend : float, optional
        A gap of L residues costs `gap_open + (L - 1) * gap_extend`, so BLAST's 11/1 is 12 and 1.
        By default the scoring's own.
    gaps : str or GapModel, optional
        Another gap model in place of those two, such as "capped:12,4,48".
    end_gaps : str, (open, extend) or EndGaps, optional
        What overhangs cost in global mode: "free", "interior" (as any gap), two costs, or an
        `EachEnd`. By default the scoring's own, or else free.
    mode : {"global", "local"}, default "global"
        Whether to align the whole sequences, or only a part of each.
    band : "auto" or int, optional
        For long sequences: pair residues only within a band, which is approximate. "auto" follows
        their exact matches. A number takes the diagonals from corner to corner, and so many more
        to each side. See `Ensemble.edge_probability`.
    temperature : float, default 1
        An alignment weighs exp(score / (k * temperature)), so a higher one flattens the ensemble.
    k : float, optional
        The score that is worth one nat. By default the scoring's own.
    recursion : str or Recursion, default "canonical"
        Which paths count. The default counts each alignment once.
    sampler : str or Sampler, default "backtracking"
        How samples are drawn.
    backend : str or Backend, default "auto"
        What computes: "native", "numpy" or a plugin's. "auto" takes the fastest that is exact.
    preset : str, optional
        A named set of these options, such as "proba". The others override it.
    memory : int or str, optional
        The most that one computation may take, in bytes or as "2GB". By default half the machine's.

    Raises
    ------
    AlignkitError
        If an option is invalid, or contradicts another.

    Examples
    --------
    >>> import alignkit as ak
    >>> aligner = ak.Aligner(scoring="blosum62", gap_open=12, gap_extend=1)
    >>> for other in ("MKILWGLLHDEKR", "MKVLWAAGLL"):
    ...     print(aligner.align("MKVLWAAGLLHEDKR", other).cigar)
    5M2D8M
    10M5D
    """

    scoring: Scoring
    gap_open: float | None
    gap_extend: float | None
    gaps: GapModel | None
    end_gaps: EndGaps | None
    mode: Mode
    temperature: float
    k: float | None
    recursion: Recursion
    sampler: Sampler
    backend: Backend | None
    memory: int | None
    molecule: Molecule | None
    strand: StrandOption | None
    circular: bool | None
    translate: bool | None
    genetic_code: GeneticCode | None
    band: BandOption | None

    def __init__(self, **options: Unpack[Options]) -> None:
        given: dict[str, Any] = {key: x for key, x in options.items() if x is not None}
        if unknown := options.keys() - Options.__annotations__.keys():
            hint = suggestion(min(unknown), Options.__annotations__)
            raise TypeError(f"unknown option {min(unknown)!r};{hint} see help(alignkit.Aligner)")
        if "gaps" in given and given.keys() & {"gap_open", "gap_extend"}:
            raise OptionError("gaps", "sets all gap costs; leave out the open and extend costs")
        if given.keys() & {"match", "mismatch"}:
            given["scoring"] = two_values(given)
        preset = dict(registry.load("presets", given.pop("preset"))) if "preset" in given else {}
        if "gaps" in given:
            preset |= {"gap_open": None, "gap_extend": None}
        values: dict[str, Any] = dict.fromkeys(_CONVERTERS)
        for key, value in (DEFAULTS | preset | given).items():
            values[key] = None if value is None else _CONVERTERS[key](value)
        if values["gaps"] and (values["gap_open"], values["gap_extend"]) != (None, None):
            gaps = values["gaps"].with_costs(values["gap_open"], values["gap_extend"])
            values |= {"gaps": gaps, "gap_open": None, "gap_extend": None}
        if values["translate"] and values["molecule"] == "nucleotide":
            values["molecule"] = None  # true of the input, but it is amino acids that are scored
        self.__attrs_init__(**values)
        check_views(self)
        check_translation(self)

    def __getstate__(self) -> dict[str, Any]:
        return attrs.asdict(self, recurse=False)

    def __setstate__(self, state: Mapping[str, Any]) -> None:
        """Options that a pickle lacks, being older than they are, are left unset."""
        self.__attrs_init__(**{**dict.fromkeys(_CONVERTERS), **state})

    def _with_memory(self, memory: int) -> "Aligner":
        changed = object.__new__(type(self))
        changed.__setstate__(self.__getstate__() | {"memory": memory})
        return changed

    def ensemble(self, a: SequenceLike, b: SequenceLike) -> Ensemble:
        """All alignments of two sequences, each with its probability, as `alignkit.ensemble` gives.

        Parameters
        ----------
        a, b : str or Record
            The sequences.

        Examples
        --------
        >>> import alignkit as ak
        >>> ak.Aligner(scoring="blosum62").ensemble("HEAGAWGHEE", "PAWHEAE")
        <Ensemble of 'a' and 'b': blosum62, global>
        """
        a, b = as_record(a, "a"), as_record(b, "b")
        if self.scoring._reads_chain_breaks:
            a, b = with_chain_breaks(a), with_chain_breaks(b)
        if self.band:
            require_room(len(a), len(b), self.memory)
        warn_if_slow(len(a.residues), len(b.residues), self.band)
        views = None
        if not self._as_given:
            (views,) = choose_views([(a, b)], self)
            a, b = (require_readable(view.aligned) for view in views)
            warn_of_misfits(views)
        model = self.model(a, b)
        problem = model.problem(a, b, self.memory or default_budget())
        if self.strand is None and model.scoring.molecule == "nucleotide":
            warn_if_reversed(a, b, self)
        backend, auto = choice.choose(self._backends, problem), self.backend is None
        a = views[0].indexed if views else a
        whole = Ensemble(
            a, b, model, problem, backend, self.sampler, auto_backend=auto, views=views
        )
        return within_band(whole, self.band, self._backends) if self.band else whole

    def align(self, a: SequenceLike, b: SequenceLike) -> Alignment:
        """The maximum expected accuracy (MEA) alignment, as `alignkit.align` gives.

        Parameters
        ----------
        a, b : str or Record
            The sequences.

        Examples
        --------
        >>> import alignkit as ak
        >>> ak.Aligner(match=2, mismatch=-3).align("GGATCCATGCACT", "GGATCCTGCACT").rows
        ('GGATCCATGCACT', 'GGATCC-TGCACT')
        """
        return self.ensemble(a, b).mea()

    def batch(
        self,
        pairs: Iterable[tuple[SequenceLike, SequenceLike]],
        threads: int = 1,
        *,
        threshold: float = 0.0,
        optimal_score: bool = False,
        confidence: bool = False,
        client: Any = None,
    ) -> "pl.DataFrame":
        """Align many pairs, faster than one by one, and give a table with a row for each.

        Parameters
        ----------
        pairs : iterable of (a, b)
            Pairs of sequences, or a polars frame with two columns of them.
        threads : int, default 1
            The rows do not depend on it.
        threshold : float, default 0
            Residue pairs less probable than this are left unaligned, as in `Ensemble.mea`.
        optimal_score : bool, default False
            Add a column with the highest score of any alignment.
        confidence : bool, default False
            Add a column with the probability of each aligned pair.
        client : distributed.Client or str, optional
            A Dask client, or a scheduler's address, to run on.

        Returns
        -------
        polars.DataFrame
            In input order, with the `cigar`, `score`, `identity` and `expected_accuracy` of each
            MEA alignment, `log_z`, and more. A pair that fails has the reason in `error`.

        Examples
        --------
        >>> import alignkit as ak
        >>> pairs = [("MKVLWAAGLLHE", "MKILWGLLHD"), ("MKV?", "MKV")]
        >>> rows = ak.Aligner(scoring="blosum62").batch(pairs)
        >>> for row in rows.select("cigar", "error").rows():
        ...     print(row)
        ('5M2D5M', None)
        (None, "sequence 'a', position 4: '?' is not an amino acid")
        """
        from alignkit.batch.rows import Work
        from alignkit.batch.run import batch_frame

        return batch_frame(Work(self, threshold, optimal_score, confidence), pairs, threads, client)

    def molecule_of(self, a: Record, b: Record) -> Molecule:
        """ "protein" or "nucleotide": from the option `molecule`, or else guessed from the letters.

        Parameters
        ----------
        a, b : Record
            The sequences.

        Examples
        --------
        >>> import alignkit as ak
        >>> ak.Aligner().molecule_of(ak.Record("GAUUACA"), ak.Record("GATTACA"))
        'nucleotide'
        """
        return self._stated_molecule or detect_molecule(a, b)

    def model(self, a: Record, b: Record) -> Model:
        """The model for a pair, with the scoring chosen and every default filled in.

        Parameters
        ----------
        a, b : Record
            The sequences.

        Examples
        --------
        >>> import alignkit as ak
        >>> model = ak.Aligner(scoring="gonnet").model(ak.Record("MKVLW"), ak.Record("MKILW"))
        >>> model.scoring.label
        'gonnet40'
        """
        scoring = self.scoring
        while isinstance(scoring, Series):
            scoring = scoring.choose(a, b, self)
        if not (model := self._models.get(id(scoring))):
            if len(self._models) >= _KEPT_MODELS:
                self._models.clear()
            model = self._models[id(scoring)] = self._model_of(scoring)
        if self._costs_on_default:
            warn_of_gap_costs(scoring.molecule)
        return model

    def _model_of(self, scoring: Scoring) -> Model:
        if self.translate:
            require_protein_scoring(scoring)
        if self.molecule and scoring.molecule not in (None, self.molecule):
            raise OptionError(
                "molecule",
                f"says {self.molecule}s, but the scoring {self.scoring.label!r} is for "
                f"{scoring.molecule}s; leave one of them out",
            )
        k = self.k or scoring.k
        if not 1 / LARGEST <= k * self.temperature <= LARGEST:
            bounds = f"between {1 / LARGEST:g} and {LARGEST:g}"
            raise OptionError(
                "temperature", f"times k must lie {bounds}, not {self.temperature:g} times {k:g}"
            )
        gaps = self.gaps or scoring.gaps or AffineGaps(4 * k, 0.35 * k)
        if (self.gap_open, self.gap_extend) != (None, None):
            gaps = gaps.with_costs(self.gap_open, self.gap_extend)
        ends = self.end_gaps or scoring.end_gaps
        if ends is None or self.mode == "local":
            ends = FreeEnds()
        return Model(scoring, gaps, ends, self.recursion, self.mode, self.temperature, k)

    def _scoring_of_all_pairs(self) -> Scoring:
        """The scoring, or the choice of a series if the stated molecule alone decides it."""
        if isinstance(self.scoring, Series) and self._stated_molecule:
            return self.scoring.for_molecule(self._stated_molecule, self) or self.scoring
        return self.scoring

    def _alike(self, pairs: Pairs, scoring: Scoring) -> Iterator[Ints]:
        """The places of pairs for which a scoring is known to lead to one model, group by group."""
        if not isinstance(scoring, Series):
            yield np.arange(len(pairs))
        elif promises(scoring, "alike", ("choose",)):
            for group in filter(len, scoring.alike(pairs, self)):
                a, b = (pairs.records[number] for number in pairs.numbers[group[0]])
                with contextlib.suppress(AlignkitError):  # each pair will raise it again
                    chosen = scoring.choose(a, b, self)
                    yield from (group[some] for some in self._alike(pairs[group], chosen))

    def _molecule_scored(self, a: Record, b: Record) -> Molecule | None:
        """What the model will take a pair for; None under a scoring that does not say."""
        stated = self.scoring.molecule or self.molecule
        return stated or (detect_molecule(a, b) if isinstance(self.scoring, Series) else None)

    @property
    def _tied_to(self) -> str:
        gaps = self.gaps or self.scoring.gaps
        return self.scoring.tied_to + (gaps.tied_to if gaps else "")

    @cached
    def _stated_molecule(self) -> Molecule | None:
        """That of the sequences as they are aligned, if the options say."""
        return "protein" if self.translate else self.molecule

    @cached
    def _as_given(self) -> bool:
        return takes_as_given(self)

    @cached
    def _costs_on_default(self) -> bool:
        """Whether gap costs were given without a scoring, which draws a warning."""
        return self.scoring.label == "auto" and (self.gap_open, self.gap_extend) != (None, None)

    @cached
    def _models(self) -> dict[int, Model]:
        """The models made so far, by the id of their scoring. Each keeps its scoring alive."""
        return {}

    @cached
    def _backends(self) -> list[Backend]:
        return choice.candidates(self.backend)


@attrs.frozen(eq=False, kw_only=True)
class Series(Scoring):
    """A scoring that looks at the two sequences, and chooses another scoring for them.

    Implement `choose`. The chosen scoring's `k`, gap costs and name are the ones that apply.

    Examples
    --------
    >>> import alignkit as ak
    >>> from alignkit.plugin import Series, find
    >>> class ByLength(Series):
    ...     def choose(self, a, b, aligner):
    ...         name = "pam30" if min(len(a), len(b)) < 35 else "blosum62"
    ...         return find("scorings", name, ak.Scoring)
    >>> ak.ensemble("MKVLW", "MKILW", scoring=ByLength()).model.scoring.label
    'pam30'
    """

    @abc.abstractmethod
    def choose(self, a: Record, b: Record, aligner: "Aligner") -> Scoring:
        """The scoring for a pair. Return one object for each choice, as models are cached.

        Parameters
        ----------
        a, b : Record
            The sequences.
        aligner : Aligner
            The user's other options, such as `mode`.
        """

    def alike(self, pairs: Pairs, aligner: "Aligner") -> Sequence[Ints]:
        """Groups of pairs that are sure to get the same choice. By default there are none.

        Overriding it speeds up a batch, which then calls `choose` for only one pair of each group,
        and for each pair that is in none. Whether a pair is in a group must not depend on the
        others. A subclass that overrides `choose` does not inherit this.

        Parameters
        ----------
        pairs : Pairs
            Some thousands of pairs. The result has an array of their places for each group.
        aligner : Aligner
            The user's other options.
        """
        return []

    def for_molecule(self, molecule: Molecule, aligner: "Aligner") -> Scoring | None:
        """The choice for every pair of a molecule, or None if it depends on the pair.

        Overriding it speeds up a batch whose molecule is stated.

        Parameters
        ----------
        molecule : {"protein", "nucleotide"}
            What all the sequences are.
        aligner : Aligner
            The user's other options.
        """
        return None

    @property
    def _reads_chain_breaks(self) -> bool:
        return False  # its molecule is unset because that depends on the pair

    def pair_scores(self, a: Record, b: Record) -> "Floats | PairTerms":
        """The pair scores of the scoring that is chosen under the default options."""
        return self.choose(a, b, Aligner(scoring=self)).pair_scores(a, b)


@attrs.frozen(eq=False, kw_only=True)
class _Fallback(Series):
    """What `scoring="auto"` means if no plugin has registered that name."""

    name: str = "auto"

    def choose(self, a: Record, b: Record, aligner: Aligner) -> Scoring:
        return fallback_matrix(aligner.molecule_of(a, b))


def _as_scoring(value: Any) -> Scoring:
    is_auto = isinstance(value, str) and value.lower() == "auto"
    return _Fallback() if is_auto and not registry.knows("scorings", value) else as_scoring(value)


_CONVERTERS: dict[str, Callable[[Any], Any]] = {"scoring": _as_scoring, **CONVERTERS}
