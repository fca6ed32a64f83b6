"""The C kernels against the core's reference backend."""

import itertools

import numpy as np
import pytest

import alignkit as ak
from alignkit_search.alphabet import RESIDUES
from alignkit_search.scheme import Scheme
from alignkit_search.strategies import STRATEGIES
from alignkit_search.words import neighbourhood

ALIGNER = ak.Aligner(scoring="blosum62", mode="local", backend="numpy")
SCHEME = Scheme.of(ALIGNER.ensemble("W", "W"))
KT = SCHEME.model.kt


def encode(sequences):
    return RESIDUES.encode(sequences, mask=False)


@pytest.mark.usefixtures("isa")
def test_sweeps_equal_the_reference(proteins):
    query = proteins.new(70)
    relative = proteins.relative(query)
    # The last two pass the range of float32 and of a byte.
    targets = ["W", proteins.new(5), proteins.new(41), relative[:25], query, query[40:] + query]
    ensembles = [ALIGNER.ensemble(query, target) for target in targets]
    log_z, optimal = np.array([(x.log_z, x.optimal_score) for x in ensembles]).T
    assert log_z[-1] > 100

    copies = 11  # more targets than the widest vector has lanes
    pair = encode([query]), encode(targets * copies)
    in_floats = np.where(log_z > 88, np.inf, log_z)
    assert SCHEME.kernel.log_z(*pair)[0] == pytest.approx(np.tile(in_floats, copies), abs=1e-3)
    assert SCHEME.kernel.optimal(*pair)[0] * KT == pytest.approx(np.tile(optimal, copies), abs=1e-3)
    in_bytes = np.where(optimal > 255, np.inf, optimal)
    rounded = SCHEME.kernel.rounded_optimal(*pair, unit=1 / KT)[0] * KT
    assert rounded == pytest.approx(np.tile(in_bytes, copies))


@pytest.mark.usefixtures("isa")
@pytest.mark.parametrize("statistic", ["log_z", "optimal"])
def test_corrected_scores_are_the_same_by_either_route(proteins, statistic, calls):
    query = proteins.new(60) + "XBX" + "KEKKEQ" * 2
    pair = encode([query]), encode([proteins.relative(query), "CCWCXC", query * 2])
    expected = SCHEME.scores_by_backend(statistic, *pair)
    by_backend = calls(Scheme, "scores_by_backend")
    assert SCHEME.scores(statistic, *pair) == pytest.approx(expected, abs=1e-3)
    # Only the last target's Z passes the range of float32, and goes to the backend.
    assert [len(targets) for *_, targets in by_backend] == ([1] if statistic == "log_z" else [])


@pytest.mark.parametrize("name", ["blast", "fasta"])
def test_heuristics_reach_the_optimum_of_relatives_and_never_pass_it(proteins, name):
    queries = [proteins.new(length) for length in (150, 90, 2, 1)]
    relatives = [proteins.new(20) + proteins.relative(query) for query in queries[:2]]
    others = [proteins.new(length) for length in range(1, 300, 3)]
    pair = encode(queries), encode(relatives + others)
    found, optimal = STRATEGIES[name].estimates(SCHEME, *pair), SCHEME.log_odds.optimal(*pair)
    assert (found <= optimal + 1e-3).all()
    assert found.diagonal()[:2] == pytest.approx(optimal.diagonal()[:2], abs=1e-3)


def test_the_neighbourhood_is_that_of_enumeration():
    query, table = encode(["WAAAXCHWA"]).sequence(0), SCHEME.kernel.table * KT
    words = neighbourhood(query, table, 3, 12.5)
    for word in itertools.product(range(20), repeat=3):
        code = word[0] << 10 | word[1] << 5 | word[2]
        expected = [
            at + 2
            for at in (0, 1, 5, 6)
            if word == tuple(own := query[at : at + 3]) or table[own, word].sum() >= 12.5
        ]
        assert words.positions[words.firsts[code] : words.firsts[code + 1]].tolist() == expected
