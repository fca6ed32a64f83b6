"""What each kind of plugin promises."""

import io
import json
import pickle
import tempfile
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any, TypeAlias, get_args

import numpy as np

from alignkit.aligner import Aligner
from alignkit.backends.backend import Backend
from alignkit.backends.sampler import Sampler
from alignkit.discovery import registry
from alignkit.ensembles.format import Format, Result
from alignkit.model.ends import End, EndGaps
from alignkit.model.gaps import GapModel
from alignkit.model.matrix import Matrix
from alignkit.model.recursion import Recursion
from alignkit.model.scoring import Scoring
from alignkit.problem import GapCosts
from alignkit.sequences.molecule import AMINO_ACIDS
from alignkit.sequences.record import SequenceLike
from alignkit.support.errors import AlignkitError
from alignkit.testing.backends import Report, expect, expect_fair, verify
from alignkit.testing.cases import Maker

Pair: TypeAlias = tuple[SequenceLike, SequenceLike]

_INTERIOR = GapCosts([3], 1).of(np.arange(41))


def _pairs(pair: Pair | None, letters: str = AMINO_ACIDS) -> Sequence[Pair]:
    if pair:
        return [pair]
    maker = Maker(0)
    a = maker.sequence(12, letters)
    return [(a, maker.relative(a, letters)[2:]), (a[:1], a), ("", a[:3]), ("", "")]


def _aligns(pairs: Sequence[Pair], **options: Any) -> None:
    """The options give one sound ensemble: again, after pickling, and on the default backend."""
    options = {"scoring": Maker(0).matrix} | options
    on_reference: dict[str, Any] = options | {"backend": "numpy"}
    aligner, report = Aligner(**on_reference), Report()
    others = aligner, pickle.loads(pickle.dumps(aligner)), Aligner(**options)
    for a, b in pairs:
        first = aligner.ensemble(a, b)
        scores = first.problem.pair_table()
        expect((scores < np.inf).all(), "a pair scores NaN or +inf")
        json.dumps(first.model.describe(), allow_nan=False)
        for ensemble in (other.ensemble(a, b) for other in others):
            same = np.array_equal(ensemble.problem.pair_table(), scores)
            expect(same, "the same pair scores differently a second time")
            report.log_z(ensemble.log_z, first.log_z)


def scoring(part: Scoring, pair: Pair | None) -> None:
    letters = "ACGT" if part.molecule == "nucleotide" else AMINO_ACIDS
    _aligns(_pairs(pair, part.alphabet if isinstance(part, Matrix) else letters), scoring=part)


def gaps(part: GapModel, pair: Pair | None) -> None:
    longest = part.by_length(40)
    expect(isinstance(longest, GapCosts), "by_length() must return GapCosts")
    for length in (0, 1, 2, 7):
        lengths = np.arange(length + 1)
        same = np.allclose(part.by_length(length).of(lengths), longest.of(lengths))
        expect(same, "the cost of a gap depends on `longest`")
    expect(isinstance(part.with_costs(5, None), GapModel), "with_costs() must return a GapModel")
    _aligns(_pairs(pair), gaps=part)


def _by_overhang(table: Callable[[Any], Any], shape: tuple[int, ...], what: str) -> Any:
    whole = np.asarray(table(_INTERIOR))
    expect(whole.shape == shape, f"{what} has shape {whole.shape}, not {shape}")
    for size in (1, 2, 8):
        same = np.array_equal(table(_INTERIOR[:size]), whole[:size])
        expect(same, f"{what} has NaN, or an entry that depends on how many there are")
    return whole


def end_gaps(part: EndGaps, pair: Pair | None) -> None:
    for end in get_args(End):
        costs = _by_overhang(lambda x: part.costs(x, end), (41,), "costs()")  # noqa: B023
        expect(costs[0] == 0, "no overhang must cost 0")
    _aligns(_pairs(pair), end_gaps=part)


def recursion(part: Recursion, pair: Pair | None) -> None:
    for end in get_args(End):
        for longer in (True, False):
            scores = _by_overhang(
                lambda x: part.readings(x / 2, x, end, longer),  # noqa: B023
                (41, 2),
                "readings()",
            )
            expect(scores[0].max() == 0, "no overhang must score 0")
    extend = 0 if part.refuses(GapCosts([3], 1)) else 1
    _aligns(_pairs(pair), recursion=part, gap_open=3, gap_extend=extend)


def sampler(part: Sampler, pair: Pair | None) -> None:
    for mode in ("global", "local"):
        options: dict[str, Any] = {"mode": mode, "gap_open": 3, "temperature": 2}
        ensemble = Aligner(scoring=Maker(0).matrix, **options).ensemble("ARRN", "ARND")
        problem, engine = ensemble.problem, ensemble.engine
        expect_fair(problem, lambda numbers, seed: part.draw(problem, engine, numbers, seed))  # noqa: B023
    pickle.dumps(part)


def backend(part: Backend, pair: Pair | None) -> None:
    report = verify(part)
    expect(not report.failures, "\n".join(report.failures))
    expect(report.checked, f"it refuses every problem: {''.join(report.refusals[:1])}")
    pickle.dumps(part)


def format_(part: Format, pair: Pair | None) -> None:
    for extension in part.extensions:
        tidy = extension.startswith(".") and extension == extension.lower()
        expect(tidy, f"extension {extension!r} must be in lower case and start with a dot")
    aligner = Aligner(scoring=Maker(0).matrix)
    for number, (a, b) in enumerate(_pairs(pair)):
        ensemble, stream = aligner.ensemble(a, b), io.BytesIO()
        try:
            part.write(Result("align", ensemble, [ensemble.mea()]), stream)
        except AlignkitError:
            if not number:
                raise  # the later pairs are odd, and may be refused
            continue
        expect(not stream.closed, "it closed a stream that is not its own")
        expect(number or stream.getvalue(), "it wrote nothing")
        if not part.binary:
            stream.getvalue().decode()


def preset(options: Mapping[str, Any], pair: Pair | None) -> None:
    _aligns(_pairs(pair), **options)


def facts(function: Callable[[Any], Mapping[str, Any]], pair: Pair | None) -> None:
    for a, b in _pairs(pair):
        for key, value in function(Aligner().ensemble(a, b)).items():
            plain = isinstance(key, str) and isinstance(value, str | int | float | None)
            expect(plain, f"fact {key!r} must be a str, number, bool or None")


def scoring_file(reader: Callable[[Path], object], pair: Pair | None) -> None:
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "foreign")).write_text("Some other plugin reads this file.\n")
        expect(reader(path) is None, "it must return None for a file of another kind")


def scoring_object(reader: Callable[[object], object], pair: Pair | None) -> None:
    expect(reader(object()) is None, "it must return None for an object of another kind")


def executor(function: Callable[..., object], pair: Pair | None) -> None:
    expect(function(object(), str, iter([])) is None, "it must return None for a foreign client")


def command(thing: Any, pair: Pair | None) -> None:
    import click

    expect(isinstance(thing, click.Command), "it must be a click.Command")
    expect(thing.help, "it has no help; give its function a docstring")
    thing.get_help(click.Context(thing))


CLASSES: dict[str, Any] = {
    "scorings": Scoring,
    "gaps": GapModel,
    "end_gaps": EndGaps,
    "recursions": Recursion,
    "samplers": Sampler,
    "backends": Backend,
    "formats": Format,
}
_CHECKS: dict[str, Callable[[Any, Pair | None], None]] = {
    "scorings": scoring,
    "gaps": gaps,
    "end_gaps": end_gaps,
    "recursions": recursion,
    "samplers": sampler,
    "backends": backend,
    "formats": format_,
    "presets": preset,
    "facts": facts,
    "scoring_files": scoring_file,
    "scoring_objects": scoring_object,
    "executors": executor,
    "commands": command,
}


def check_as(kind: str, thing: Any, pair: Pair | None) -> None:
    """Check a thing of some kind, or the one that a name stands for."""
    if kind in CLASSES:
        thing = registry.find(kind, thing, CLASSES[kind])
    else:
        thing = registry.load(kind, thing)
    _CHECKS[kind](thing, pair)
