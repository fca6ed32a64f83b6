"""The functions `align` and `ensemble`, which keep an `Aligner` for each set of options."""

import functools
from collections.abc import Mapping
from typing import Any, Unpack

from alignkit.aligner.aligner import Aligner
from alignkit.aligner.options import Options
from alignkit.discovery import registry
from alignkit.ensembles.alignment import Alignment
from alignkit.ensembles.ensemble import Ensemble
from alignkit.sequences.record import (
    SequenceLike,
)


@functools.lru_cache(maxsize=32, typed=True)
def _kept_aligner(plugins: registry.Registry, **options: Any) -> Aligner | None:
    """An aligner for repeated calls. None if its scoring is a file, which may change."""
    scoring = options.get("scoring")
    return None if scoring and not registry.knows("scorings", scoring) else Aligner(**options)


def _aligner(options: Mapping[str, Any]) -> Aligner:
    plain = isinstance(options.get("scoring", ""), str) and all(
        isinstance(value, str | int | float | None) for value in options.values()
    )
    return (plain and _kept_aligner(registry.installed(), **options)) or Aligner(**options)


def ensemble(a: SequenceLike, b: SequenceLike, **options: Unpack[Options]) -> Ensemble:
    """All alignments of two sequences, each with its probability.

    An alignment's probability is proportional to exp(score / (k * temperature)). The ensemble
    computes each answer when it is first asked for, and keeps it.

    Parameters
    ----------
    a, b : str or Record
        The sequences, in any form that `align` takes.
    **options
        Those of `Aligner`, such as `scoring`, `mode`, `gap_open`, `gap_extend` and `temperature`.

    Returns
    -------
    Ensemble
        It gives `match_probabilities()`, the `optimal()` and `mea()` alignments, random ones by
        `sample()`, and the log of the partition function, `log_z`.

    Raises
    ------
    AlignkitError
        If a sequence has an unknown letter, or an option is invalid.

    See Also
    --------
    align : Only the MEA alignment.

    Examples
    --------
    >>> import alignkit as ak
    >>> ensemble = ak.ensemble("MKVLWAAGLLHEDKR", "MKILWGLLHDEKR", scoring="blosum62")
    >>> best = ensemble.optimal()
    >>> best.rows, best.score
    (('MKVLWAAGLLHEDKR', 'MKILW--GLLHDEKR'), 51.0)

    How likely is it that the two tryptophans, at position 4 of each, pair?

    >>> round(float(ensemble.match_probabilities()[4, 4]), 2)
    0.99
    >>> len(ensemble.sample(1000, seed=1))
    1000
    """
    return _aligner(options).ensemble(a, b)


def align(a: SequenceLike, b: SequenceLike, **options: Unpack[Options]) -> Alignment:
    """Align two sequences, globally by default, with a confidence for each column.

    The result is the maximum expected accuracy (MEA) alignment: the one with the most pairs
    expected to be correct. For the one with the highest score, use `ensemble(a, b).optimal()`.

    Parameters
    ----------
    a, b : str or Record
        Proteins, DNA or RNA, in either letter case. Bytes, and the sequences of Biopython,
        scikit-bio and biotite serve too.
    **options
        Those of `Aligner`. The ones most often needed are:

        - `mode`: "global" (the default), or "local" if only a part may be shared. The alignment
          then runs on through unrelated flanks, at a low confidence. To leave those out, as the
          command does, use `ensemble(a, b, mode="local").mea(threshold=0.1)`.
        - `scoring`: such as "blosum62". The default, "auto", is fitted to the molecule and to how
          far apart the sequences are, so that its confidence is calibrated.
        - `gap_open`, `gap_extend`: a gap of L residues costs `gap_open + (L - 1) * gap_extend`.
          Give a `scoring` with them.
        - `molecule`: "protein", "dna" or "rna", if the letters leave it in doubt.
        - `translate`: True aligns DNA with a protein, or two coding sequences by their codons.
        - `strand`: "both" turns `b` round if it matches `a` on the minus strand.
        - `circular`: True if `a` is a circle, such as a plasmid.
        - `band`: "auto" for long, collinear sequences, such as genomes. It is approximate.

    Returns
    -------
    Alignment
        With the gapped `rows`, a `cigar`, the positions in `pairs` (from 0), and each pair's
        posterior probability in `confidence`.

    Raises
    ------
    AlignkitError
        If a sequence has an unknown letter, an option is invalid, or memory would not suffice.

    See Also
    --------
    ensemble : All alignments of the pair, with their probabilities.
    Aligner : All the options, and batches of many pairs.

    Examples
    --------
    >>> import alignkit as ak
    >>> alignment = ak.align("MKVLWAAGLLHEDKR", "MKILWGLLHDEKR")
    >>> for row in alignment.rows:
    ...     print(row)
    MKVLWAAGLLHEDKR
    MKILW--GLLHDEKR
    >>> alignment.cigar, len(alignment.confidence)
    ('5M2D8M', 13)

    With a matrix and gap costs of your own, and only the shared part:

    >>> options = {"scoring": "blosum62", "gap_open": 12, "gap_extend": 1, "mode": "local"}
    >>> local = ak.align("PPPPWHEAGCWKY", "WHDAGCWRYDDDD", **options)
    >>> local.rows
    ('WHEAGCWKY', 'WHDAGCWRY')
    >>> local.confidence.round(2).tolist()
    [0.98, 1.0, 1.0, 1.0, 1.0, 1.0, 1.0, 0.96, 0.88]
    """
    return _aligner(options).align(a, b)
