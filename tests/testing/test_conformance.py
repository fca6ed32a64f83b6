"""Our own plugins pass the conformance kit, and faulty ones do not."""

import re
import subprocess
import sys
import tomllib
from pathlib import Path

import attrs
import numpy as np
import pytest

import alignkit as ak
from alignkit.discovery import registry
from alignkit.io import Format
from alignkit.plugin import AMINO_ACIDS, DensePosterior, GapCosts, PreparedScoring
from alignkit.testing import backends, check, check_plugin
from alignkit.testing.cases import Maker
from alignkit_gaps import PositionGaps
from alignkit_matrices import build_profile
from alignkit_matrices.catalogue import SCALES
from fixtures.pages import final_module

ROOT = Path(__file__).parents[2]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
ARGUMENTS = {
    "affine": "5,1",
    "capped": "12,4,48",
    "gonnet<n>": "137",
    "linear": "2",
    "log": "5,2",
    "own": "3,1",
    "pam<n>": "137",
    "structure": None,  # fits one pair only, so it has a test of its own
    # These need an extra and a download, so they too have tests of their own.
    **dict.fromkeys(["esm2", "esm2_8m_v1", "esm2_35m_v1", "esm2_150m_v1", "head"]),
    "two-piece": "6,2,12,0.5",
    # The numbered members of a family differ only in their numbers; each tenth is checked.
    **{name: None for at, name in enumerate(SCALES) if at % 10 and name[:3] in ("pam", "blo")},
}
NUMPY = ak.Aligner(backend="numpy").backend
Rows = final_module("tutorials/backend", "alignkit_rows.py")["Rows"]


@pytest.mark.parametrize("plugin", PROJECT["entry-points"]["alignkit"])
def test_our_plugins_conform(plugin):
    if plugin == "native":
        pytest.importorskip("alignkit_native._kernel", reason="built without a compiler")
    # Figures are slow to draw, so they get one pair.
    assert check_plugin(plugin, ARGUMENTS, ("MKVLA", "MKLA") if plugin == "plots" else None)


def test_parts_that_fit_one_pair_conform():
    pair = "MKVLA", "MKLA"
    check(build_profile(["MKVLA", "MRILS"]), pair)
    check(ak.PairScores(np.arange(20).reshape(5, 4) / 7), pair)
    check(PositionGaps("affine:3,1", a=[0, 1, 2, 2, 1, 0]), pair)
    check(ak.Aligner(gaps="structure:3,1,2,b=CHHC").gaps, pair)


@attrs.frozen(eq=False)
class Transposed(ak.Scoring):
    def pair_scores(self, a, b):
        return np.zeros((len(b), len(a)))


@attrs.frozen(eq=False)
class Noisy(ak.Scoring):
    def pair_scores(self, a, b):
        return np.random.default_rng().random((len(a), len(b)))


@attrs.frozen(eq=False)
class Scored(ak.Scoring):
    """Whatever a function makes of the two sequences' letters."""

    function: object

    def pair_scores(self, a, b):
        return self.function(a.residues, b.residues)


def unreturned(a, b):
    np.zeros((len(a), len(b)))


def undefined(a, b):
    return np.full((len(a), len(b)), np.nan)


def needs_a_residue(a, b):
    return np.full((len(a), len(b)), 1 / len(a))


def upper_case_only(a, b):
    return [[float(x == y == "F") for y in b] for x in a]


def twenty_letters_only(a, b):
    return [[dict.fromkeys(AMINO_ACIDS, 1)[x.upper()] for _ in b] for x in a]


class Padded(PreparedScoring):
    def prepare(self, records):
        return [np.full(len(x), len(x) / max(1, *map(len, records))) for x in records]

    def pair_scores(self, a, b):
        return np.outer(*self.prepared([a, b]))


class Skipping(Padded):
    def prepare(self, records):
        return [np.ones(len(x)) for x in records if len(x)]


class Addressed(ak.Scoring):
    def pair_scores(self, a, b):
        return np.zeros((len(a), len(b)))

    def fingerprint(self):
        return str(id(self))


@attrs.frozen
class Elastic(ak.GapModel):
    def by_length(self, longest):
        return GapCosts([longest], 1)


@attrs.frozen
class Toll(ak.EndGaps):
    def costs(self, interior, end):
        return interior + 1


@attrs.frozen
class OneReading(ak.Recursion):
    def readings(self, terminal, interior, end, longer):
        return -terminal


@attrs.frozen
class Greedy(ak.Sampler):
    def draw(self, problem, backend, numbers, seed):
        return backend.sample(attrs.evolve(problem, kt=problem.kt / 2), numbers, seed)


@attrs.frozen
class Restarting(ak.Sampler):
    def draw(self, problem, backend, numbers, seed):
        return backend.sample(problem, range(len(numbers)), seed)


@attrs.frozen
class Closing(Format):
    def write(self, result, stream):
        stream.close()


@pytest.mark.parametrize(
    ("part", "cause"),
    [
        (Transposed(), "Transposed.pair_scores('ED*', 'FG*') has shape (11, 12); *(12, 11)*"),
        (Noisy(), "Noisy.pair_scores(*)[0, 0] is *; expected *, as on the first call"),
        (Scored(unreturned), "Scored.pair_scores(*) is None; expected an array of shape *"),
        (Scored(undefined), "Scored.pair_scores(*)[0, 0] is nan; expected a finite number*"),
        (Scored(needs_a_residue), "*('', 'EDF') raised ZeroDivisionError*(test_conformance.py, *"),
        (Scored(upper_case_only), "*('edf*', 'fg*')[2, 0] is 0; expected 1, as in upper case"),
        (Scored(twenty_letters_only), "*('ED*X', *) raised KeyError*expected a score for 'X'*"),
        (Scored(lambda a, b: 0), "Scored cannot be pickled *top level of a module"),
        (Padded(), "Padded.pair_scores(*)[0, 0] is *; expected 1, as when prepare() gets one *"),
        (Skipping(), "Skipping.prepare(['ED*', *]) has 4 results; expected 5, *"),
        (Addressed(), "Addressed.fingerprint() is '*'; expected '*', as before pickling"),
        (Elastic(), "Elastic.by_length(1).of([0, 1])[1] is 1; expected 40, *"),
        (Toll(), "Toll.costs(*, 'a_start')[0] is 1; expected 0, for no overhang"),
        (OneReading(), "OneReading.readings(*) has shape (41,); expected *(41, 2)*"),
        (Greedy(), "Greedy.draw(*) holds * samples of the alignment *; expected *a='ARRN'*"),
        (Restarting(), "Restarting.draw(*range(7, 40), 1) holds other samples; expected *"),
        (Closing(), "Closing.write(*) closed the stream; expected *"),
    ],
)
def test_faulty_parts_fail(part, cause):
    assert re.fullmatch(pattern(cause), str(failure(part)))


def pattern(text):
    return "(?s)" + ".*".join(map(re.escape, text.split("*")))


def failure(part, **options):
    with pytest.raises(AssertionError) as caught:
        check(part, **options)
    return caught.value


def test_a_plugins_own_exception_is_the_cause():
    assert isinstance(failure(Scored(needs_a_residue)).__cause__, ZeroDivisionError)


def test_a_class_is_not_an_instance():
    with pytest.raises(TypeError, match=r"check\(Noisy\(\)\)"):
        check(Noisy)


def test_unknown_plugin_and_missing_arguments_fail():
    with pytest.raises(AssertionError, match="no installed plugin"):
        check_plugin("absent")
    with pytest.raises(AssertionError, match="linear:COST"):
        check_plugin("gaps")


@attrs.frozen
class ScaledByRow(Rows):
    """The usual shortcut: float64 weights with one scale to a row. Wrong only on hard pairs."""

    def posterior(self, problem):
        ready = Rows.posterior.__globals__["before"](problem)
        lost = ready < ready.max(axis=1, keepdims=True, initial=-np.inf) - 745
        found = Rows.posterior(self, problem)
        return DensePosterior(found.log_z, np.where(lost, 0, found.probabilities))


def test_only_hard_pairs_catch_one_scale_to_a_row(monkeypatch):
    hard, names = Maker.hard, {"long leading flank", "swapped domains"}
    monkeypatch.setattr(Maker, "hard", lambda x: [c for c in hard(x) if c.kind in names])
    check(ScaledByRow(), quick=True)
    assert {x.case.kind for x in backends.verify(ScaledByRow()).failures} == names


@attrs.frozen
class LateGaps(Rows):
    def optimal(self, problem):
        return (np.array(problem.shape) - 1 - NUMPY.optimal(problem.reversed()))[::-1]


@attrs.frozen
class Careless(Rows):
    problem_features = ak.Backend.problem_features


@attrs.frozen
class Altered(Rows):
    """Whatever a function makes of the right posterior."""

    function: object = None

    def posterior(self, problem):
        return self.function(Rows.posterior(self, problem))


@pytest.mark.parametrize(
    ("faulty", "cause"),
    [
        (LateGaps(), "LateGaps.optimal(problem) is *; expected *tie rule*"),
        (Careless(), "Careless.posterior(problem).log_z is *; expected *two-piece gaps*"),
        (Altered(function=attrs.astuple), "*(problem) is *; expected an instance of Posterior*"),
        (Altered(function=lambda x: x.z), "*(problem) raised AttributeError*test_conformance.py*"),
        (
            Altered(function=lambda x: DensePosterior(x.log_z, x.dense().T)),
            "*.dense() has shape (3, 5); expected *(5, 3)*problem: free ends (5 x 3), a='*",
        ),
        (
            Altered(function=lambda x: DensePosterior(x.log_z, x.dense() / 2)),
            "Altered.posterior(problem).dense()[*, *] is 0.*; expected * within 0.0001*",
        ),
    ],
)
def test_faulty_backends_fail(faulty, cause, monkeypatch):
    monkeypatch.setattr("alignkit.testing.cases._SHAPES", [(4, 5), (5, 3)])
    error = failure(faulty, quick=True)
    assert re.fullmatch(pattern(cause), str(error))
    assert error.problem.shape in [(4, 5), (5, 3)]


def test_progress_names_each_problem_and_rises():
    told = []
    report = backends.verify(Rows(), quick=True, watcher=lambda *x: told.append(x))
    names, fractions = zip(*told, strict=True)
    assert len(set(names)) == report.checked + len(report.unsupported)
    assert list(fractions) == sorted(set(fractions))
    assert 0 == fractions[0] < 0.9 < fractions[-1] < 1


def test_the_kit_needs_neither_pytest_nor_assert_statements():
    code = """
import sys; sys.modules["pytest"] = None
import alignkit as ak, alignkit.testing
alignkit.testing.check(ak.PairScores([[1]]), ("MK", "M"))
"""
    done = subprocess.run([sys.executable, "-O", "-c", code], capture_output=True, text=True)
    assert "AssertionError: PairScores.pair_scores('MK', 'M') has shape" in done.stderr


@attrs.frozen
class Skewed(Rows):
    def posterior(self, problem):
        found = Rows.posterior(self, problem)
        return attrs.evolve(found, log_z=found.log_z + 0.002)


@pytest.fixture
def with_backends(monkeypatch):
    class Plugin:
        @ak.hookimpl
        def alignkit_backends(self):
            return {"rows": Rows(), "skewed": Skewed(), "lost": "nowhere:Backend"}

    loaders = {"core": lambda: sys.modules["alignkit.builtin"], "trial": Plugin}
    plugins = registry.Registry(loaders)
    monkeypatch.setattr(registry, "installed", lambda: plugins)
    monkeypatch.setattr(Maker, "hard", lambda _: ())
    monkeypatch.setattr("alignkit.testing.cases._SHAPES", [(4, 5)])


@pytest.mark.usefixtures("with_backends")
@pytest.mark.parametrize(
    ("words", "status", "said"),
    [
        (["rows"], 0, "rows: passed 9 problems against the NumPy backend"),
        (["rows", "--quick"], 0, "rows: passed 9 short problems"),
        (["rows"], 0, "1 skipped: it does not support anchors"),
        (["skewed"], 1, "  Skewed.posterior(problem).log_z is "),
        (["skewed"], 1, "worst errors: log Z 2.0e-03"),
        (["lost"], 1, "lost: FAILED to load"),
        ([], 1, "numpy: passed 15 problems against enumeration"),
        (["rowz"], 2, "did you mean 'rows'"),
    ],
)
def test_verify(program, words, status, said):
    found, out, err = program("plugins", "--verify", *words)
    assert found == status
    assert said in out + err


def test_naming_a_backend_that_cannot_do_the_job():
    with pytest.raises(ak.AlignkitError, match="'rows' cannot run this model: it does not support"):
        ak.ensemble("WWWW", "WW", preset="miyazawa", backend=Rows())


def test_listing_names_everything(program):
    status, out, _ = program("plugins")
    words = {word.partition(":")[0] for word in out.split()}
    assert status == 0
    assert all(name in words for kind in registry.KINDS for name in registry.names(kind))
    assert "capped:OPEN,EXTEND,CAP" in out
