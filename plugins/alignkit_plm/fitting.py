"""Fitting a head to embeddings and reference alignments."""

import itertools
import math
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from typing import Any

import attrs
import numpy as np

import alignkit as ak
from alignkit.analysis import Evaluation, Family, Reference
from alignkit.plugin import (
    DensePosterior,
    Floats,
    InputError,
    OptionError,
    find,
    memory_share,
    report_progress,
    require_memory,
    whole_number,
)
from alignkit_fitted.examples import Source
from alignkit_fitted.fitting import PathLike, held_out_figures, read_references
from alignkit_plm.calibration import at_temperature, calibrated, distant_among
from alignkit_plm.embeddings import Arrays, Computed, Embeddings, supplied
from alignkit_plm.examples import Example, conserved_directions, cropped, unrelated, varied
from alignkit_plm.extra import require_packages
from alignkit_plm.head import Head, checked_parameters, shipped
from alignkit_plm.names import PACKAGES
from alignkit_plm.scoring import HeadLadder, default_model

_RELATED, _UNRELATED = 14, 2  # pairs in a step
_CHECKS, _HELD_PAIRS = 3, 10
_BASIS_DRAWS, _FLANKS = 3000, 300  # alignments for the basis; sequences to cut flanks from
_BALANCE_STEPS = 0.25  # for each step of the network
_USUAL = at_temperature(1.25)


def fit(
    *references: PathLike,
    embeddings: Arrays,
    holdout: float | PathLike = 0.2,
    steps: int = 600,
    seed: int = 0,
    on_check: Callable[[int, float], None] | None = None,
) -> Head:
    """Learn a head, which scores proteins by their embeddings, from reference alignments.

    Parameters
    ----------
    *references, holdout, steps, seed, on_check
        As for `alignkit_fitted.fit`. The confidence is calibrated on the held-out pairs under
        30 % identity. With none, there is a warning.
    embeddings
        The arrays of all their sequences, from any model, as `with_head` takes them. Or the name
        of an ESM-2 scoring, such as "esm2_8m_v1" or "esm2:device=cuda", whose network
        then computes them.

    Returns
    -------
    Head
        Make a scoring of it with `with_head`, or keep it with `write`.

    Examples
    --------
    A real fit takes hundreds of families and steps.

    >>> from pathlib import Path
    >>> import numpy as np
    >>> from alignkit_plm import fit
    >>> _ = Path("family.fa").write_text(">a\\nMKTWLEHRDYFVNP\\n>b\\nMKSWL--RDYFINP\\n")
    >>> rng = np.random.default_rng(0)
    >>> states = {"a": rng.normal(size=(14, 32)), "b": rng.normal(size=(12, 32))}
    >>> fit("family.fa", embeddings=states, holdout=0, steps=1).width
    32
    """
    require_packages("embeddings", "fit", "torch", "safetensors")
    steps, seed = whole_number("steps", steps, least=1), whole_number("seed", seed)
    rng, given = np.random.default_rng(seed), _named(embeddings)
    by_source, held, molecule = read_references(references, holdout, rng)
    if molecule != "protein":
        raise InputError("a head scores proteins, but the references are DNA or RNA")
    families = list({x.rows: x for x in itertools.chain(*by_source)}.values())
    trials = [found for family in held for found in family.references(_HELD_PAIRS)]
    states = _Embedded.of([*families, *held], given)
    sources = [Source(own, molecule) for own in by_source]
    draws = (sources[rng.integers(len(sources))].draw(rng) for _ in itertools.count())

    parameters, best = _learned(states, draws, trials, steps, rng, on_check)
    try:
        checked_parameters(parameters)
    except ValueError:
        raise InputError(
            "the numbers of the embeddings vary too little for a head; scale each to a mean of 0 "
            "and a standard deviation of 1"
        ) from None
    checkpoint = given.checkpoint if isinstance(given, Computed) else None
    head = Head(parameters=parameters, calibration=_USUAL, checkpoint=checkpoint)
    head, found = calibrated(head, states, trials)
    about: dict[str, Any] = {
        "alignkit": ak.__version__,
        "families": len(families),
        "pairs": sum(len(family.couples()) for family in families),
        "steps": steps,
        "best_step": best,
        "seed": seed,
        "held_out": found and held_out_figures(found),
    }
    return attrs.evolve(head, about=about)


@attrs.frozen(eq=False)
class _Embedded:
    """The embeddings of all the sequences of a fit, in half precision."""

    _source: Embeddings
    records: Mapping[Hashable, ak.Record]
    _states: Mapping[Hashable, Floats]

    @classmethod
    def of(cls, families: Sequence[Family], source: Embeddings) -> "_Embedded":
        records: dict[Hashable, ak.Record] = {
            source.key(x): x for family in families for x in family.sequences if len(x)
        }
        for record in records.values():  # a bad letter must not turn up minutes into the fit
            default_model().matrix.encode(record)
        residues, states = sum(map(len, records.values())), dict[Hashable, Floats]()
        for (key, record), own in zip(records.items(), source(list(records.values())), strict=True):
            if not states:
                width = own.shape[1]
                with memory_share() as budget:
                    require_memory(3 * residues * width, budget, "the embeddings of a fit")
            if own.shape[1] != width or not 1e-3 <= abs(own).max(initial=0) <= 6e4:
                raise InputError(
                    f"the embedding of {record.place} must have {width} numbers for each residue, "
                    "as the first has, and the largest must lie between 0.001 and 60,000"
                )
            states[key] = own.astype(np.float16)
            report_progress("Embedding", len(states) / len(records))
        return cls(source, records, states)

    def key(self, record: ak.Record) -> Hashable:
        return self._source.key(record)

    def __getitem__(self, record: ak.Record) -> Floats:
        return self._states[self.key(record)]

    def __call__(self, records: Sequence[ak.Record]) -> Iterator[Floats]:
        return (self[record].astype(np.float32) for record in records)

    def fingerprint(self) -> str:
        return self._source.fingerprint()


def _named(embeddings: Arrays) -> Embeddings:
    """Supplied arrays, or the network of a scoring such as "esm2:device=cuda"."""
    name = embeddings.partition(":")[0].lower() if isinstance(embeddings, str) else ""
    if name != "esm2" and name not in shipped():
        return supplied("embeddings", embeddings)
    require_packages("embeddings", name, *PACKAGES)
    reader = find("scorings", str(embeddings), HeadLadder)._reader
    if reader.disk:
        raise OptionError("embeddings", "takes no cache, which holds only what one head made")
    return reader.embeddings


def _learned(
    states: _Embedded,
    draws: Iterator[Reference],
    trials: Sequence[Reference],
    steps: int,
    rng: np.random.Generator,
    on_check: Callable[[int, float], None] | None,
) -> tuple[dict[str, Floats], int]:
    """The parameters that do best on the trials, with their terms weighed there; and their step."""
    from alignkit_plm.training import BALANCE, NETWORK, Learner, track

    some = itertools.islice(draws, _BASIS_DRAWS)
    basis = conserved_directions(
        (Example(states[x.a], states[x.b], x.pairs, x.trusted) for x in some), rng
    )
    tracks: dict[Hashable, Floats] = {}

    def track_of(record: ak.Record) -> Floats:
        if (key := states.key(record)) not in tracks:
            tracks[key] = track(record, states[record], basis)
        return tracks[key]

    def example(x: Reference) -> Example:
        return Example(track_of(x.a), track_of(x.b), x.pairs, x.trusted)

    def outcome(x: Reference) -> tuple[Reference, Any, Floats]:
        table = learner.predicted(example(x))
        pairs = DensePosterior(0, table).mea(0)
        return x, pairs, table[tuple(pairs.T)]

    def training_batches() -> Iterator[list[Example]]:
        while drawn := list(itertools.islice(draws, _RELATED)):
            strangers = [
                unrelated(track_of(x.a), track_of(y.b))
                for x, y in zip(drawn, drawn[-_UNRELATED:], strict=False)
                if x.family != y.family
            ]
            yield [varied(x, flanks, rng) for x in (*map(example, drawn), *strangers)]

    def held_batches() -> Iterator[list[Example]]:
        while True:
            yield [cropped(example(held[x]), rng) for x in rng.integers(len(held), size=_RELATED)]

    flanks = [track_of(x.a) for x in itertools.islice(draws, _FLANKS)]
    learner, checks = Learner(basis, rng), {}
    for step in learner.learn(NETWORK, training_batches(), steps):
        report_progress("Fitting", step / steps)
        if step * _CHECKS // steps > (step - 1) * _CHECKS // steps:
            q = Evaluation.of(map(outcome, trials)).q if trials else 0
            checks[q, step] = learner.copy()
            if trials and on_check:
                on_check(step, q)
    learner = checks[best := max(checks)]
    if held := distant_among(trials):
        count = math.ceil(_BALANCE_STEPS * steps)
        for step in learner.learn(BALANCE, held_batches(), count):
            report_progress("Weighing the terms", step / count)
    return learner.parameters(), best[1]
