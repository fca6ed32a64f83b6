"""Faults that other aligners have had, and figures of the thesis."""

import gc
import itertools
import math
import tracemalloc

import numpy as np
import pytest

import alignkit as ak
from alignkit import analysis

STRUCTURAL_RUNS = [(3, 2, 42), (90, 80, 9), (101, 92, 50)]


def dna(a, b, match=2, mismatch=-3, **options):
    matrix = ak.Matrix("ACGT", np.where(np.eye(4), match, mismatch), k=1)
    defaults = {"gap_open": 5, "gap_extend": 2, "end_gaps": "interior"}
    return ak.ensemble(a, b, scoring=matrix, **defaults | options)


def test_rounding_loses_no_ties(backend):
    ensemble = dna("A" * 7, "A" * 4, 0.1, -0.2, gap_open=0.3, gap_extend=0.3, backend=backend)
    assert analysis.count_optimal(ensemble) == 35
    assert len(set(analysis.optimal_alignments(ensemble))) == 35


def test_the_count_does_not_overflow_and_the_list_is_lazy(backend):
    ensemble = dna("A" * 80, "A" * 40, gap_open=1, gap_extend=1, backend=backend)
    count = analysis.count_optimal(ensemble)
    assert (count, type(count)) == (math.comb(80, 40), int)
    first = set(itertools.islice(analysis.optimal_alignments(ensemble), 20))
    assert [x.score for x in first] == [40] * 20


def test_a_gap_in_a_repeat_has_three_places(backend):
    optima = list(analysis.optimal_alignments(dna("CAAAG", "CAAG", backend=backend)))
    assert sorted(x.cigar for x in optima) == ["1M1D3M", "2M1D2M", "3M1D1M"]


def test_the_second_local_hit(backend):
    hits = analysis.non_overlapping(
        dna("ACGTCATTTTACGACA", "ACGTCA", mode="local", backend=backend)
    )
    assert [(x.score, x.a_span) for x in itertools.islice(hits, 2)] == [(12, (0, 6)), (7, (10, 16))]


def test_no_local_hit_gives_no_series():
    assert not list(analysis.non_overlapping(dna("AAAA", "CCCC", mode="local")))


@pytest.mark.parametrize(
    "series",
    [
        analysis.best_alignments,
        analysis.through_each_pair,
        analysis.non_overlapping,
        analysis.penalised,
        lambda ensemble: analysis.k_optimal_ties(ensemble, 2),
    ],
)
def test_half_used_iterators_leave_nothing_behind(series):
    ensemble = dna("CAAG", "CAG")

    def held_after(calls):
        for _ in range(calls):
            next(series(ensemble))
        gc.collect()
        return tracemalloc.get_traced_memory()[0]

    tracemalloc.start()
    try:
        before, after = held_after(10), held_after(30)
    finally:
        tracemalloc.stop()
    assert after - before < 30 * 500  # one iterator holds several kilobytes


def test_the_globins_against_their_structural_alignment(globins):
    pairs = [(i - 1 + x, j - 1 + x) for i, j, length in STRUCTURAL_RUNS for x in range(length)]
    held = {*map(tuple, globins.optimal().pairs.tolist())} & {*pairs}
    assert round(100 * len(held) / len(pairs), 2) == 87.13
    agreement = globins.sample(20_000, seed=1).to_polars(pairs)["agreement"]
    assert round(100 * agreement.mode().item(), 2) == 91.09
