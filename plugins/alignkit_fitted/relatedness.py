"""Whether two sequences look unrelated.

The question is about the sequences, so the default model answers it, whatever the ensemble's own.
Any one sign of kinship is enough. The limits were set on pairs from different SCOP folds.
"""

import zlib

import numpy as np

from alignkit import Aligner, AlignkitError, Ensemble, Record

_WORD = {"protein": 8, "nucleotide": 20}
_SHARED_WORDS = 12
_SHUFFLES = 3
_MARGIN = 2.5
_EXPECTED_SHARE = 0.55


def looks_unrelated(ensemble: Ensemble) -> dict[str, bool]:
    """The fact for `alignkit align`; nothing unless the sequences are of a known molecule."""
    a, b, molecule = ensemble.a, ensemble.b, ensemble.model.scoring.molecule
    if molecule is None or not (a.residues and b.residues):
        return {}
    scoring, memory = "fitted1" if molecule == "protein" else "dna", ensemble.problem.memory
    try:
        related = (
            a.residues.upper() == b.residues.upper()
            or _share_words(a, b, _WORD[molecule])
            or _fit_end_to_end(a, b, Aligner(scoring=scoring, memory=memory))
            or _excess(a, b, Aligner(scoring=scoring, memory=memory, mode="local")) > _MARGIN
        )
    except AlignkitError:  # letters that only the user's matrix knows, or too little memory
        return {}
    return {"looks_unrelated": not related}


def _share_words(a: Record, b: Record, size: int) -> bool:
    """Settles most long pairs, for which further sweeps would take long."""
    first, second = (
        {text[at : at + size] for at in range(len(text) - size + 1)}
        for text in (a.residues.upper(), b.residues.upper())
    )
    return sum(len(set(word)) > 3 for word in first & second) >= _SHARED_WORDS


def _fit_end_to_end(a: Record, b: Record, aligner: Aligner) -> bool:
    """Whether most of the shorter sequence is expected to be paired correctly."""
    return bool(aligner.align(a, b).confidence.sum() > _EXPECTED_SHARE * min(len(a), len(b)))


def _excess(a: Record, b: Record, aligner: Aligner) -> float:
    """Local log Z, less the most that the same residues reach in a few random orders."""
    chance = (
        aligner.ensemble(*pair).log_z for pair in zip(_shuffles(a), _shuffles(b), strict=True)
    )
    return aligner.ensemble(a, b).log_z - max(chance)


def _shuffles(record: Record) -> list[bytes]:
    """Seeded by the residues, so that the answer does not depend on which sequence is first."""
    letters = record.residues.upper().encode()
    rng = np.random.default_rng(zlib.crc32(letters))
    return [rng.permutation(np.frombuffer(letters, np.uint8)).tobytes() for _ in range(_SHUFFLES)]
