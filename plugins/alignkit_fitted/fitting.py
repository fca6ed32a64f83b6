"""Learning a model from reference alignments."""

import collections
import os
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any, TypeAlias

import attrs
import numpy as np

import alignkit as ak
from alignkit.analysis import Evaluation, Family, read_families
from alignkit.plugin import (
    AMINO_ACIDS,
    Floats,
    InputError,
    OptionError,
    find,
    memory_share,
    molecule_of,
    probability,
    report_progress,
    require_memory,
    whole_number,
)
from alignkit_fitted import network
from alignkit_fitted.calibration import calibrate, quietly
from alignkit_fitted.examples import Source, Varier, hold_out
from alignkit_fitted.gradient import gradient
from alignkit_fitted.model import END_LENGTHS, Calibration, FittedModel, model_of
from alignkit_fitted.network import Weights
from alignkit_fitted.optimiser import Optimiser

PathLike: TypeAlias = str | os.PathLike[str]

_BATCH, _CHECKS, _HELD_PAIRS = 16, 8, 10
_USUAL = Calibration(
    temperature=1.1, close_bonus=0, local_temperature=1.1, local_shift=0, local_length=0.0
)
_STEP_BYTES = 60 * 10**6  # whatever the references, since long pairs are cropped
_SEEDS = {"protein": ("pfasum43", AMINO_ACIDS), "nucleotide": ("dna", "ACGT")}


def fit(
    *references: PathLike,
    holdout: float | PathLike = 0.2,
    start: PathLike | FittedModel | None = None,
    steps: int = 2000,
    seed: int = 0,
    backend: str | None = None,
    on_check: Callable[[int, float], None] | None = None,
) -> FittedModel:
    """Learn a scoring and its gap costs from reference alignments.

    Parameters
    ----------
    *references
        Alignment files, or folders of them, whose trusted residues are in upper case. Each
        argument is drawn from equally often.
    holdout
        The share of the families to keep out, or a folder of others. They choose the best step
        and calibrate the confidence.
    start
        A fitted model to go on from, or its name or file.
    steps
        How long to train. Each step takes 16 pairs of sequences.
    seed
        The same seed gives the same model on the same machine.
    backend
        The name of a backend, in place of the fastest.
    on_check
        Called now and then with the step, and the accuracy Q on the families held out.

    Returns
    -------
    FittedModel
        Give it as `scoring`, or keep it with `write`.

    Examples
    --------
    A real fit takes hundreds of families and steps.

    >>> from pathlib import Path
    >>> from alignkit_fitted import fit
    >>> _ = Path("family.fa").write_text(">a\\nMKTWLEHRDYFVNP\\n>b\\nMKSWL--RDYFINP\\n")
    >>> model = fit("family.fa", start="fitted2", holdout=0, steps=1)
    >>> model.about["start"], model.about["families"]
    ('fitted2', 1)
    """
    steps, seed = whole_number("steps", steps, least=1), whole_number("seed", seed)
    rng = np.random.default_rng(seed)
    earlier = _earlier(start)
    sources, held, molecule = read_references(references, holdout, rng)
    families = [family for source in sources for family in source]
    trials = [found for family in held for found in family.references(_HELD_PAIRS)]
    matrix = _seed_matrix(molecule)
    for family in *families, *held:  # a bad letter must not turn up minutes into the fit
        for sequence in family.sequences:
            matrix.encode(sequence)
    with memory_share() as budget:
        require_memory(_STEP_BYTES, budget, "each step of a fit")
    if earlier and earlier.molecule != molecule:
        raise OptionError("start", f"is a {earlier.molecule} model, but the references are not")
    usual = earlier._calibration if earlier else _USUAL

    def score(step: int, weights: Weights) -> float:
        """Held-out Q; without that, later is better."""
        if not trials:
            return step
        scoring = model_of(matrix.alphabet, weights, usual)
        q = quietly(trials, ak.Aligner(scoring=scoring, backend=backend)).q
        if on_check:
            on_check(step, q)
        return q

    varier = Varier(families, matrix, rng)
    batches = varier.batches([Source(source, molecule) for source in sources], _BATCH)
    optimiser = Optimiser(earlier._weights if earlier else _initial(matrix, rng), steps)
    checks = {0: (score(0, optimiser.average), optimiser.average)}
    for step in range(1, steps + 1):
        report_progress("Fitting", step / steps)
        with ak.watch_progress(lambda stage, fraction: None):
            slope = gradient(matrix.alphabet, optimiser.weights, next(batches), backend=backend)
        optimiser.step(slope)
        if step * _CHECKS // steps > (step - 1) * _CHECKS // steps:
            checks[step] = score(step, optimiser.average), optimiser.average
    best = max(checks, key=lambda step: (checks[step][0], step))

    weights = {name: values.round(4) for name, values in checks[best][1].items()}
    varier = Varier(families, matrix, np.random.default_rng(seed))  # the same after any steps
    calibration = calibrate(matrix.alphabet, weights, trials, varier, usual, backend)
    model = model_of(matrix.alphabet, weights, calibration)
    about: dict[str, Any] = {
        "alignkit": ak.__version__,
        "start": earlier and earlier.label,
        "families": len(families),
        "steps": steps,
        "best_step": best,
        "seed": seed,
        "held_out": None,
    }
    if trials:
        found = quietly(trials, ak.Aligner(scoring=model, backend=backend))
        about["held_out"] = held_out_figures(found)
    return attrs.evolve(model, about=about)


def _earlier(start: PathLike | FittedModel | None) -> FittedModel | None:
    if start is None:
        return None
    try:
        found = ak.Aligner(scoring=start).scoring
    except OptionError as error:
        raise OptionError("start", error.complaint) from None
    if not isinstance(found, FittedModel):
        raise OptionError("start", f"must be a fitted model, such as fitted1, not {found.label!r}")
    return found


def read_references(
    references: Sequence[PathLike], holdout: float | PathLike, rng: np.random.Generator
) -> tuple[list[list[Family]], list[Family], str]:
    """The families to learn from, by source; those held out; and their molecule."""
    if not references:
        raise InputError("a fit needs reference alignments")
    named = [holdout] if isinstance(holdout, str | os.PathLike) else []
    if named and not Path(named[0]).exists():
        raise OptionError("holdout", f"must be a share such as 0.2, or a folder, not '{holdout}'")
    share = 0 if named else probability("holdout", holdout)
    if share == 1:
        raise OptionError("holdout", "must be less than 1, to leave something to learn from")
    sources = [read_families(path) for path in references]
    families = [family for source in sources for family in source]
    held = read_families(*named)
    molecule = _molecule([*families, *held])
    if share:
        held = hold_out(families, share, molecule, rng)
    barred = {_letters(family) for family in held}
    kept = [[family for family in source if _letters(family) not in barred] for source in sources]
    if not any(kept):
        raise OptionError("holdout", "takes in every family, and leaves none to learn from")
    return list(filter(None, kept)), held, molecule


def _letters(family: Family) -> tuple[str, ...]:
    return tuple(sequence.residues for sequence in family.sequences)


def _molecule(families: Sequence[Family]) -> str:
    examples = collections.defaultdict(list)
    for family in families:
        examples[molecule_of(ak.Record("".join(_letters(family))))].append(family.name)
    if "protein" in examples and "nucleotide" in examples:
        protein, nucleic = examples["protein"][0], examples["nucleotide"][0]
        raise InputError(f"{protein} holds proteins but {nucleic} DNA or RNA; fit them apart")
    return "nucleotide" if "nucleotide" in examples else "protein"


def _seed_matrix(molecule: str) -> ak.Matrix:
    name, alphabet = _SEEDS[molecule]
    whole = find("scorings", name, ak.Matrix)
    return ak.Matrix(alphabet, [[whole.score(x, y) / whole.k for y in alphabet] for x in alphabet])


def _initial(matrix: ak.Matrix, rng: np.random.Generator) -> dict[str, Floats]:
    plain = {
        "matrix": 0.85 * matrix.values,
        "gaps": np.array([3.6, 4.1, 4.4, 0.15]),
        "ends": np.tile(0.6 * np.log1p(END_LENGTHS[1:]), (2, 1)),
    }
    context = network.initial(matrix.values, rng)
    return {name: values.astype(np.float32) for name, values in plain.items()} | context


def held_out_figures(found: Evaluation) -> Mapping[str, Any]:
    """What `about` says of the families that were held out."""
    return {
        "families": len(set(found.families)),
        "references": len(found.families),
        "q": round(found.q, 4),
        "calibration_error": round(found.calibration_error, 4),
    }
