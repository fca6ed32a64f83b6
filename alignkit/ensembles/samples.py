"""Sampled alignments, stored compactly."""

import functools
import operator
import os
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, overload

import attrs
import numpy as np

from alignkit.ensembles import summaries
from alignkit.ensembles.alignment import Alignment
from alignkit.ensembles.codons import to_bases
from alignkit.problem.traces import Traces
from alignkit.support.arrays import Floats, Ints, read_only

if TYPE_CHECKING:
    import polars as pl

    from alignkit.ensembles.ensemble import Ensemble


@attrs.frozen(eq=False, repr=False)
class Samples(Sequence[Alignment]):
    """Alignments drawn at random from an ensemble, stored compactly.

    Get them from `Ensemble.sample` or `alignkit.read_ensemble`. An index gives an `Alignment`, and
    a slice gives `Samples`.

    Attributes
    ----------
    ensemble : Ensemble
        The ensemble that they were drawn from.
    traces : Traces
        Their pairs, as gapless runs.
    seed : int or None
        The seed that they were drawn with.

    Examples
    --------
    >>> import alignkit as ak
    >>> ensemble = ak.ensemble("CPSGCTNFKCA", "CPTGNYKCA", scoring="blosum62")
    >>> samples = ensemble.sample(1000, seed=1)
    >>> len(samples[:10]), float(samples.scores.max()) == ensemble.optimal_score
    (10, True)
    """

    ensemble: "Ensemble"
    traces: Traces
    seed: int | None

    def __len__(self) -> int:
        return len(self.traces)

    @overload
    def __getitem__(self, index: int) -> Alignment: ...
    @overload
    def __getitem__(self, index: slice) -> "Samples": ...
    def __getitem__(self, index: int | slice) -> "Alignment | Samples":
        if isinstance(index, slice):
            return attrs.evolve(self, traces=self.traces.take(np.arange(len(self))[index]))
        if not -len(self) <= operator.index(index) < len(self):
            raise IndexError(f"there is no sample {index} among {len(self)}")
        return Alignment._of(self.ensemble, self.traces.pairs(index % len(self)))

    @functools.cached_property
    def scores(self) -> Floats:
        """The score of each sample."""
        return read_only(self.ensemble.engine.scores(self.ensemble.problem, self.traces))

    @functools.cached_property
    def log_probabilities(self) -> Floats:
        """The natural log of each sample's probability in the ensemble."""
        return read_only(self.ensemble._log_probabilities(self.traces, self.scores))

    def to_polars(self, reference: Any = None) -> "pl.DataFrame":
        """Return a table with a row for each sample.

        Parameters
        ----------
        reference : object, optional
            A baseline alignment, in any form that `Ensemble.alignment` takes. It adds the columns
            `agreement`, the share of its pairs that the sample holds, and `distance`, the number of
            pairs that only one of the two holds.

        Returns
        -------
        polars.DataFrame
            `score`, `log_probability`, the alignment as `digits` and `cigar`, and `a_start` and
            `b_start`: the lowest positions that those cover in the sequences as given, or on a
            circle the first. On the minus strand there is also a column `strand`.

        Examples
        --------
        >>> import alignkit as ak
        >>> ensemble = ak.ensemble("CPSGCTNFKCA", "CPTGNYKCA", scoring="blosum62")
        >>> table = ensemble.sample(1000, seed=1).to_polars(ensemble.optimal())
        >>> table.sort("score").select("cigar", "score", "distance").row(-1)
        ('4M2D5M', 37.0, 0)
        """
        import polars as pl

        ensemble, traces = self.ensemble, self.traces
        cigars, digits = ensemble.engine.spell(ensemble.problem, traces, *ensemble._letters)
        starts = self._own_starts()
        columns = {
            "score": self.scores,
            "log_probability": self.log_probabilities,
            "digits": pl.Series(values=digits).cast(pl.String),
            "cigar": pl.Series(values=cigars).cast(pl.String),
            "a_start": starts[0],
            "b_start": starts[1],
        }
        if ensemble.strand == "-":
            columns["strand"] = pl.repeat("-", len(self), eager=True)
        if reference is not None:
            columns |= self._compared(ensemble.alignment(reference)._in_problem)
        return pl.DataFrame(columns)

    def pair_frequencies(self) -> "pl.DataFrame":
        """Count how often each pair of residues is aligned.

        Returns
        -------
        polars.DataFrame
            A row for each pair that some sample holds, sorted by position: `i` in `a` and `j` in
            `b`, from 0; the `count` of samples that hold it; and `frequency`, their share of all
            samples, which estimates `ensemble.match_probabilities()[i, j]`.

        Examples
        --------
        >>> import alignkit as ak
        >>> ensemble = ak.ensemble("HEAGAWGHEE", "PAWHEAE", scoring="blosum62")
        >>> pairs = ensemble.sample(10_000, seed=1).pair_frequencies()
        >>> pairs.columns
        ['i', 'j', 'count', 'frequency']
        >>> exact = ensemble.match_probabilities()[pairs["i"], pairs["j"]]
        >>> bool(abs(pairs["frequency"].to_numpy() - exact).max() < 0.02)
        True
        """
        table = summaries.pair_frequencies(self.ensemble.problem, self.traces)
        if self.ensemble.translated:
            i, j = to_bases(self.ensemble, table.select("i", "j").to_numpy()).T
            return table.with_columns(i=i, j=j).cast(table.schema).sort("i", "j")
        if not self.ensemble._cut:
            return table
        return table.with_columns(i=self.ensemble.views[0]._from_cut(table["i"].to_numpy())).sort(
            "i", "j"
        )

    def gaps(self) -> "pl.DataFrame":
        """List the gaps of every sample, each as the residues that it leaves unpaired.

        Returns
        -------
        polars.DataFrame
            A row for each I and D of each sample's CIGAR, in order. In sample number `sample`,
            residues `start` to `start + length - 1` of `sequence` ("a" or "b") have no partner,
            so the dashes are in the other sequence's row. `terminal` marks an end gap: one that
            holds the first or the last column. A local alignment has no end gaps. Samples and
            residues count from 0.

        Raises
        ------
        TooLargeError
            If the table would pass the memory budget. Take a slice of the samples at a time.

        Examples
        --------
        >>> import alignkit as ak
        >>> pair = "MKWCHYFPNDWRC", "WCHYNDWRC"
        >>> samples = ak.ensemble(*pair, scoring="blosum62", temperature=0.1).sample(1, seed=1)
        >>> print(samples[0])
        MKWCHYFPNDWRC
        --WCHY--NDWRC
        >>> samples.gaps().rows()
        [(0, 'a', 0, 2, True), (0, 'a', 6, 2, False)]
        """
        table = summaries.gaps(self.ensemble.problem, self.traces)
        if not (self.ensemble._cut or self.ensemble.translated):
            return table
        starts, in_a = table["start"].to_numpy(), (table["sequence"] == "a").to_numpy()
        if self.ensemble.translated:  # both the start and the length then count bases
            ranges = (
                view.span(starts, starts + table["length"].to_numpy())
                for view in self.ensemble.views
            )
            starts, ends = np.where(in_a, *ranges)
            return table.with_columns(start=starts, length=ends - starts).cast(table.schema)
        return table.with_columns(
            start=np.where(in_a, self.ensemble.views[0]._from_cut(starts), starts)
        )

    def write_parquet(self, path: str | os.PathLike[str]) -> None:
        """Save the rows of `to_polars` with their ensemble, for `alignkit.read_ensemble`.

        Parameters
        ----------
        path : str or path
            The file, which is written whole or not at all.

        Examples
        --------
        >>> import alignkit as ak
        >>> ensemble = ak.ensemble("CPSGCTNFKCA", "CPTGNYKCA", scoring="blosum62")
        >>> ensemble.sample(100, seed=1).write_parquet("samples.parquet")
        >>> len(ak.read_ensemble("samples.parquet"))
        100
        """
        from alignkit.ensembles.format import Result
        from alignkit.ensembles.saving import write_ensemble
        from alignkit.files.atomic import whole_file

        facts = {"samples": len(self), "seed": self.seed}
        with whole_file(path) as stream:
            write_ensemble(
                Result("sample", self.ensemble, [], facts=facts), [self.to_polars()], stream
            )

    def _own_starts(self) -> list[Ints]:
        """Where each sample's range of `a`, and of `b`, starts in the sequence as given."""
        problem, runs, offsets = self.ensemble.problem, self.traces.runs, self.traces.offsets
        starts, ends = np.zeros((2, 2, len(self)), np.int32)
        if problem.local:
            filled = np.diff(offsets) > 0
            first, last = runs[offsets[:-1][filled]], runs[offsets[1:][filled] - 1]
            starts[:, filled], ends[:, filled] = first[:, :2].T, (last[:, :2] + last[:, 2:]).T
        else:
            ends.T[:] = problem.shape
        return [
            view.span(view._from_cut(start), end)[0].astype(np.int32)
            for view, start, end in zip(self.ensemble.views, starts, ends, strict=True)
        ]

    def _compared(self, pairs: Ints) -> dict[str, Any]:
        """Each sample's agreement with a baseline alignment, and its distance from it."""
        # Numbered diagonal by diagonal, the cells of a run are consecutive.
        rows = self.ensemble.problem.shape[0] + 1
        known = np.sort((pairs[:, 1] - pairs[:, 0]) * rows + pairs[:, 0])
        i, j, lengths = self.traces.runs.astype(np.int64).T
        first = (j - i) * rows + i
        shared = self._totals(known.searchsorted(first + lengths) - known.searchsorted(first))
        return {
            "agreement": shared / len(pairs) if len(pairs) else np.ones(len(self)),
            "distance": (len(pairs) + self._totals(lengths) - 2 * shared).astype(np.int32),
        }

    def _totals(self, by_run: Ints) -> Ints:
        """Sum a value for each run into a value for each sample."""
        return np.diff(np.append(0, by_run.cumsum())[self.traces.offsets])

    def __repr__(self) -> str:
        return f"<{len(self)} samples of {self.ensemble!r}, seed {self.seed}>"

    def _repr_mimebundle_(self, **_: Any) -> dict[str, str]:
        from alignkit.ensembles.display import notebook_bundle

        return notebook_bundle(self.ensemble, self)
