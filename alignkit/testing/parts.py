"""The checks for each kind of thing that a plugin can register."""

import functools
import io
import json
import tempfile
from collections.abc import Callable, Iterable, Mapping, Sequence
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
from alignkit.model.prepared import PreparedScoring
from alignkit.model.recursion import Recursion
from alignkit.model.scoring import Scoring
from alignkit.problem import GapCosts, PairTerms
from alignkit.sequences.molecule import AMINO_ACIDS
from alignkit.sequences.record import Record, SequenceLike, as_record
from alignkit.support.errors import AlignkitError
from alignkit.testing.answers import Answer, Mismatch, brief, expect, subject
from alignkit.testing.backends import verify
from alignkit.testing.cases import Maker
from alignkit.testing.enumeration import expect_fair
from alignkit.testing.report import Report

Pair: TypeAlias = tuple[SequenceLike, SequenceLike]

_INTERIOR = GapCosts([3], 1).of(np.arange(41))


def _pairs(pair: Pair | None, letters: str = AMINO_ACIDS) -> Sequence[tuple[Record, Record]]:
    """The given pair, or else two relatives and then some very short and empty sequences."""
    maker = Maker(0)
    a = maker.sequence(12, letters)
    made = [(a, maker.relative(a, letters)[2:]), (a[:1], a), ("", a[:3]), (a[:3], ""), ("", "")]
    return [(as_record(a, "a"), as_record(b, "b")) for a, b in ([pair] if pair else made)]


def _aligns(pairs: Sequence[Pair], **options: Any) -> None:
    """The options give the same ensemble again, after pickling, and on the default backend."""
    options = {"scoring": Maker(0).matrix} | options
    on_numpy: dict[str, Any] = options | {"backend": "numpy"}
    aligner = subject(Aligner(**on_numpy))
    others = {
        "as on the first call": aligner,
        "as before pickling": aligner.unpickled(),
        "as on the NumPy backend": subject(Aligner(**options)),
    }
    for a, b in pairs:
        first = aligner.ask("ensemble", a, b).value
        subject(json.dumps).ask("__call__", first.model.describe(), allow_nan=False)
        for reason, other in others.items():
            ensemble = other.ask("ensemble", a, b)
            scores = ensemble.field("problem").ask("pair_table")
            scores.expect_same(first.problem.pair_table(), reason)
            Report().near("log Z", ensemble.field("log_z"), first.log_z)


def _pair_scores(part: Answer, a: Record, b: Record) -> Answer:
    """The scores as an (m, n) array, in whichever form the scoring gave them."""
    found = part.ask("pair_scores", a, b)
    if isinstance(terms := found.value, PairTerms):
        rows, columns = np.arange(len(terms.rows)), np.arange(len(terms.columns))
        found = Answer(found.call, found.ask("at", rows[:, None], columns).value)
    elif not len(a) and terms is not None:  # `[]` will do, though it has no columns
        found = Answer(found.call, np.empty((0, len(b))))
    found = found.array((len(a), len(b)), "a row for each residue of a, a column for each of b")
    found.expect_all(found.value < np.inf, "a finite number, or -inf to forbid the pair")
    return found


def scoring(part: Scoring, pair: Pair | None) -> None:
    letters, unknown = ("ACGT", "N") if part.molecule == "nucleotide" else (AMINO_ACIDS, "X")
    pairs = _pairs(pair, part.alphabet if isinstance(part, Matrix) else letters)
    own = subject(part)
    fingerprint = own.ask("fingerprint").of_type(str).value
    if isinstance(part, PreparedScoring):
        _prepares(own, pairs)
        own = own.unpickled()  # with an empty cache, like the copy
    copy = own.unpickled()
    for a, b in pairs:
        scores = _pair_scores(own, a, b).value
        _pair_scores(own, a, b).expect_same(scores, "as on the first call")
        _pair_scores(copy, a, b).expect_same(scores, "as before pickling")
    if not pair:
        _takes_real_letters(own, *pairs[0], unknown)
    _aligns(pairs, scoring=own.value)
    for scheme, when in ((own, "before it scored any pair"), (copy, "before pickling")):
        found = scheme.ask("fingerprint")
        found.expect(found.value == fingerprint, f"{brief(fingerprint)}, as {when}")


def _prepares(part: Answer, pairs: Sequence[tuple[Record, Record]]) -> None:
    """A sequence's result must not depend on the others, as it would on their padding."""
    records = list({record.residues: record for pair in pairs for record in pair}.values())
    results = part.ask("prepare", records)
    if (count := len(list(results.of_type(Iterable).value))) != len(records):
        results.fail(f"has {count} results", f"{len(records)}, one for each record")
    together, alone = part.unpickled(), part.unpickled()
    together.ask("prepared", records)
    for record in records:
        alone.ask("prepared", [record])
    for a, b in pairs:
        reason = "as when prepare() gets one sequence at a time"
        true = _pair_scores(alone, a, b).value
        _pair_scores(together, a, b).expect_same(true, reason, within=1e-4)


def _takes_real_letters(part: Answer, a: Record, b: Record, unknown: str) -> None:
    """Real files hold lower case, and a letter for an unknown residue."""
    lower = (as_record(x.residues.lower(), x.name) for x in (a, b))
    _pair_scores(part, *lower).expect_same(_pair_scores(part, a, b).value, "as in upper case")
    try:
        _pair_scores(part, as_record(a.residues + unknown, "a"), b)
    except Mismatch as error:
        if not isinstance(error.__cause__, AlignkitError):
            advice = f"expected a score for {unknown!r}, or an alignkit.plugin.InputError"
            raise Mismatch(f"{error}; {advice}") from error.__cause__


def gaps(part: GapModel, pair: Pair | None) -> None:
    own = subject(part)
    longest = own.ask("by_length", 40).of_type(GapCosts).value
    for length in (0, 1, 2, 7):
        lengths = np.arange(length + 1)
        costs = own.ask("by_length", length).of_type(GapCosts).ask("of", lengths)
        costs.expect_same(longest.of(lengths), "as from by_length(40)", within=1e-8)
    own.ask("with_costs", 5, None).of_type(GapModel)
    own.unpickled()
    _aligns(_pairs(pair), gaps=part)


def _by_overhang(table: Callable[[Any], Answer], shape: tuple[int, ...]) -> Answer:
    """A table by length of overhang, whose entries must not depend on how many are asked for."""
    whole = table(_INTERIOR).array(shape, "an entry for each length of overhang, from 0")
    whole.expect_all(~np.isnan(whole.value), "a number")
    for size in (1, 2, 8):
        table(_INTERIOR[:size]).expect_same(whole.value[:size], "as when more are asked for")
    return whole


def end_gaps(part: EndGaps, pair: Pair | None) -> None:
    own = subject(part)
    for end in get_args(End):
        none = _by_overhang(lambda x: own.ask("costs", x, end), (41,))[0]  # noqa: B023
        none.expect(none.value == 0, "0, for no overhang")
    own.unpickled()
    _aligns(_pairs(pair), end_gaps=part)


def recursion(part: Recursion, pair: Pair | None) -> None:
    own = subject(part)
    for end in get_args(End):
        for longer in (True, False):
            none = _by_overhang(
                lambda x: own.ask("readings", x / 2, x, end, longer),  # noqa: B023
                (41, 2),
            )[0]
            none.expect(none.value.max() == 0, "0 as the larger, for no overhang")
    extend = 0 if own.ask("refuses", GapCosts([3], 1)).value else 1
    own.unpickled()
    _aligns(_pairs(pair), recursion=part, gap_open=3, gap_extend=extend)


def sampler(part: Sampler, pair: Pair | None) -> None:
    own, a, b = subject(part), "ARRN", "ARND"
    for mode in ("global", "local"):
        options: dict[str, Any] = {"mode": mode, "gap_open": 3, "temperature": 2}
        ensemble = Aligner(scoring=Maker(0).matrix, **options).ensemble(a, b)
        draw = functools.partial(own.ask, "draw", ensemble.problem, ensemble.engine)
        try:
            expect_fair(ensemble.problem, draw)
        except Mismatch as error:
            raise Mismatch(f"{error}\n  problem: {mode}, a={a!r}, b={b!r}") from error.__cause__
    own.unpickled()


def backend(part: Backend, quick: bool) -> None:
    report = verify(part, quick=quick)
    if report.failures:
        error = Mismatch("\n".join(report.faults()))
        error.problem = min((x.case.problem for x in report.failures), key=lambda x: sum(x.shape))
        raise error
    reason = "".join(report.unsupported[:1])
    expect(report.checked, f"{subject(part).call} supports none of the problems: {reason}")
    subject(part).unpickled()


def format_(part: Format, pair: Pair | None) -> None:
    own, aligner = subject(part), Aligner(scoring=Maker(0).matrix)
    tidy = all(x.startswith(".") and x == x.lower() for x in part.extensions)
    own.field("extensions").expect(tidy, "a tuple such as ('.txt',): lower case, with the dot")
    for number, (a, b) in enumerate(_pairs(pair)):
        ensemble, stream = aligner.ensemble(a, b), io.BytesIO()
        given = f"the result of a={brief(a)}, b={brief(b)}"
        try:
            written = own.ask("write", Result("align", ensemble, [ensemble.mea()]), stream)
        except Mismatch as error:
            if number and isinstance(error.__cause__, AlignkitError):
                continue  # a format need not hold empty sequences, if it says so
            raise Mismatch(f"{error}, for {given}") from error.__cause__
        if stream.closed:
            written.fail("closed the stream", "it left open, for its caller to close")
        if not number and not stream.getvalue():
            written.fail("wrote nothing", given)
        try:
            stream.getvalue().decode("latin-1" if part.binary else "utf-8")
        except UnicodeDecodeError:
            written.fail(f"wrote other bytes than UTF-8 for {given}", "text, or `binary = True`")


def preset(options: Mapping[str, Any], pair: Pair | None) -> None:
    _aligns(_pairs(pair), **options)


def facts(function: Callable[[Any], Mapping[str, Any]], pair: Pair | None) -> None:
    for a, b in _pairs(pair):
        found = subject(function).ask("__call__", Aligner().ensemble(a, b)).of_type(Mapping)
        for key, value in found.value.items():
            plain = isinstance(key, str) and isinstance(value, str | int | float | None)
            found[key].expect(plain, "a str, number, bool or None, under a key that is a str")


def scoring_file(reader: Callable[[Path], object], pair: Pair | None) -> None:
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "foreign")).write_text("Some other plugin reads this file.\n")
        found = subject(reader).ask("__call__", path)
        found.expect(found.value is None, "None, for a file of another kind")


def scoring_object(reader: Callable[[object], object], pair: Pair | None) -> None:
    found = subject(reader).ask("__call__", object())
    found.expect(found.value is None, "None, for an object of another kind")


def executor(function: Callable[..., object], pair: Pair | None) -> None:
    found = subject(function).ask("__call__", object(), str, iter([]))
    found.expect(found.value is None, "None, for a client of another kind")


def command(thing: Any, pair: Pair | None) -> None:
    import click

    own = subject(thing).of_type(click.Command)
    own.field("help").expect(thing.help, "some text: give the command's function a docstring")
    own.ask("get_help", click.Context(thing))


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
    "formats": format_,
    "presets": preset,
    "facts": facts,
    "scoring_files": scoring_file,
    "scoring_objects": scoring_object,
    "executors": executor,
    "commands": command,
}


def check_as(kind: str, thing: Any, pair: Pair | None, quick: bool) -> None:
    """Check an object, or the one that a registered name stands for, as one of this kind."""
    if kind in CLASSES:
        thing = registry.find(kind, thing, CLASSES[kind])
    else:
        thing = registry.load(kind, thing)
    if kind == "backends":
        backend(thing, quick)
    else:
        _CHECKS[kind](thing, pair)
