"""Every gap model with every end policy and recursion: right by enumeration, or refused by name."""

import collections
import math
from importlib.util import find_spec

import attrs
import numpy as np
import pytest
from scipy import stats

import alignkit as ak
from alignkit.discovery import registry
from alignkit_gaps import FunctionGaps, PositionGaps
from enumeration import ENDS, Definition, affine, trace_of
from path_enumeration import enumerate_paths
from problems import random_case

M, N, K = 5, 3, 1.3
SCORES = np.random.default_rng(1).uniform(-2, 2, (M, N))
EXTRA = {"a": np.array([0.1, 0.9, 0, 0.4, 1.3, 0.2]), "b": np.array([0.5, 0.3, 0.8, 0.6])}
HELIX = {"a": np.array([0, 0, 0.7, 0.7, 0, 0]), "b": np.zeros(N + 1)}


def zigzag(length):
    return 1.5 if length % 2 else 0.4


def surcharges(by_side):
    return {side: (extra / 2, extra / 2, extra) for side, extra in by_side.items()}


# The option, the cost of a length, and any costs by position.
GAPS = {
    "linear": ("linear:0.7", lambda n: 0.7 * n, None),
    "affine": ("affine:1.5,0.3", affine(1.5, 0.3), None),
    "capped": ("capped:1,0.5,1.3", lambda n: min(0.5 + 0.5 * n, 1.3), None),
    "two-piece": ("two-piece:1,0.8,1.5,0.1", lambda n: min(0.2 + 0.8 * n, 1.4 + 0.1 * n), None),
    "log": ("log:1,0.6", lambda n: 1 + 0.6 * math.log(n), None),
    "function": (FunctionGaps(zigzag), zigzag, None),
    "position": (PositionGaps("affine:1,0.3", **EXTRA), affine(1, 0.3), surcharges(EXTRA)),
    "structure": ("structure:1,0.3,0.7,a=CHHHC", affine(1, 0.3), surcharges(HELIX)),
}
FREE, OWN = affine(0, 0), affine(0.6, 0.2)
# The option, and the cost at each of ENDS; None is that of an interior gap.
POLICIES = {
    "free": ("free", [FREE] * 4),
    "interior": ("interior", [None] * 4),
    "own": ("own:0.6,0.2", [OWN] * 4),
    "capped": ("capped:0.4,0.5,1", [lambda n: min(0.5 * n - 0.1, 1)] * 4),
    "overlap": ("overlap", [FREE, None, None, FREE]),
    "fit": ("fit", [FREE, FREE, None, None]),
    "each": (ak.EachEnd(a_end=(0.6, 0.2), b_start="free"), [None, OWN, FREE, None]),
}
BY_POSITION = {"position", "structure"}
REFUSED = {
    "canonical": set(),
    "proba": set(),
    "miyazawa24": BY_POSITION,
    "miyazawa27": BY_POSITION,
    "miyazawa29": BY_POSITION | {"linear", "affine", "two-piece"},
    "miyazawa32": BY_POSITION | {"capped", "two-piece", "log", "function"},
}


@attrs.frozen
class ProbaDefinition(Definition):
    def _overhangs(self, where, in_a, in_b):
        m, n = self.scores.shape
        if self.local:
            return 0.0
        a_is_terminal = (m >= n) == (where == "start") if in_a and in_b else in_a
        if a_is_terminal:
            return self._end(f"a_{where}", in_a) + self._gap(in_b)
        return self._gap(in_a) + self._end(f"b_{where}", in_b)


def truth_of(definition, recursion):
    if recursion == "canonical":
        return definition.enumerate()
    if recursion == "proba":
        return ProbaDefinition(*attrs.astuple(definition, recurse=False)).enumerate()
    return enumerate_paths(definition, alternating=recursion == "miyazawa24")


def assert_agrees(ensemble, truth):
    near = 1e-10 if ensemble.backend == "numpy" else 1e-5
    assert ensemble.log_z == pytest.approx(truth.log_z, abs=near)
    np.testing.assert_allclose(ensemble.match_probabilities(), truth.matches, atol=near)
    assert ensemble.optimal_score == pytest.approx(truth.best)
    assert truth.scores[trace_of(ensemble.optimal())] == pytest.approx(truth.best)


def test_these_tables_cover_what_we_register():
    for kind, table in (("gaps", GAPS), ("end_gaps", POLICIES), ("recursions", REFUSED)):
        entries = registry.installed().entries[kind]
        ours = {name for name in entries if entries[name][0].plugin in ("core", "gaps", "proba")}
        assert ours
        assert ours <= table.keys()


@pytest.mark.parametrize("recursion", REFUSED)
@pytest.mark.parametrize("policy", [*POLICIES, "local"])
@pytest.mark.parametrize("gaps", GAPS)
def test_agrees_with_enumeration_or_is_refused_by_name(gaps, policy, recursion):
    (option, cost, extra), (ends, costs) = GAPS[gaps], POLICIES.get(policy, POLICIES["free"])
    options = {
        "scoring": ak.PairScores(SCORES, k=K),
        "gaps": option,
        "end_gaps": ends,
        "recursion": recursion,
        "mode": "local" if policy == "local" else "global",
    }
    if gaps in REFUSED[recursion]:
        label = ak.Aligner(**options).gaps.label
        with pytest.raises(ak.AlignkitError, match=f"'{recursion}' cannot take .*'{label}'"):
            ak.ensemble("A" * M, "C" * N, **options)
        return
    by_end = {end: own or cost for end, own in zip(ENDS, costs, strict=True)}
    truth = truth_of(Definition(SCORES, cost, by_end, policy == "local", K, extra), recursion)
    has_kernel = recursion in ("canonical", "proba") and find_spec("alignkit_native._kernel")
    for backend in ("numpy", "native" if has_kernel else "auto"):
        assert_agrees(ak.ensemble("A" * M, "C" * N, backend=backend, **options), truth)


@pytest.mark.parametrize("gaps", ["linear", "affine", "two-piece", "position"])
@pytest.mark.parametrize("scoring", [ak.PairScores(SCORES), ak.Profile("ACG", SCORES)])
def test_the_vector_kernel_is_chosen(gaps, scoring):
    pytest.importorskip("alignkit_native._kernel", reason="built without a compiler")
    assert ak.ensemble("A" * M, "C" * N, scoring=scoring, gaps=GAPS[gaps][0]).backend == "native"


def cases(count):
    """Random small problems: empty sequences, ties, forbidden pairs and anchors among them."""
    drawn = (random_case(seed, 4, ties=seed % 3 == 0) for seed in range(count))
    return [case for case in drawn if not case.definition.extra]


@pytest.mark.parametrize("recursion", ["proba", "miyazawa24", "miyazawa27"])
@pytest.mark.parametrize("case", cases(60))
def test_every_alignment_has_its_score_and_probability(case, recursion):
    truth, ensemble = truth_of(case.definition, recursion), case.ensemble(recursion=recursion)
    assert_agrees(ensemble, truth)
    for trace in list(truth.scores)[::9]:
        alignment = ensemble.alignment(trace)
        assert alignment.score == pytest.approx(truth.scores[trace])
        expected = truth.probabilities[trace]
        assert math.exp(alignment.log_probability) == pytest.approx(expected, abs=1e-5)


@pytest.mark.parametrize("recursion", ["miyazawa24", "miyazawa27"])
@pytest.mark.parametrize("case", cases(16))
def test_samples_follow_the_summed_paths(case, recursion):
    truth, count = truth_of(case.definition, recursion), 1500
    seen = collections.Counter(map(trace_of, case.ensemble(recursion=recursion).sample(count, 1)))
    assert seen.keys() <= truth.scores.keys()
    for trace, chance in truth.probabilities.items():
        low, high = stats.binom.interval(1 - 1e-6, count, min(chance, 1))
        assert low <= seen[trace] <= high


@pytest.mark.parametrize("recursion", ["miyazawa24", "miyazawa27"])
def test_one_residue_each_has_three_paths_for_two_traces(recursion):
    ensemble = ak.ensemble("A", "C", scoring=ak.PairScores([[0]]), recursion=recursion)
    assert math.exp(ensemble.log_z) == pytest.approx(3)
    assert math.exp(ensemble.alignment([]).log_probability) == pytest.approx(2 / 3)
