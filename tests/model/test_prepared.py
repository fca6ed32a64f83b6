"""A scoring that prepares each sequence once."""

import itertools
import pickle
import time
from typing import ClassVar

import attrs
import numpy as np
import pytest
from polars.testing import assert_frame_equal

import alignkit as ak
from alignkit.plugin import InputError, PairTerms, PreparedScoring, Series
from alignkit.testing import check

SEQUENCES = ["".join(letters) + "GT" for letters in itertools.product("ACGT", repeat=4)]
MATRIX = ak.Matrix("ACGT", 3 * np.eye(4) - 2, name="one-hot")


@attrs.frozen(eq=False, kw_only=True)
class OneHot(PreparedScoring):
    """Scores A, C, G and T as MATRIX does, and lists the calls of `prepare`."""

    name: str = "one-hot"
    molecule: str = "nucleotide"
    calls: list = attrs.field(factory=list)

    def prepare(self, records):
        time.sleep(0.001)  # lets another thread in
        if bad := [record for record in records if "?" in record.residues]:
            raise InputError(f"{bad[0].residues} has no embedding")
        self.calls.append([record.residues for record in records])
        return [np.eye(len(MATRIX.letters), 4)[MATRIX.encode(record)] for record in records]

    def pair_scores(self, a, b):
        x, y = self.prepared([a, b])
        return PairTerms(np.array([[-2.0]]), np.zeros(len(a)), np.zeros(len(b)), 3 * x, y)

    def fingerprint(self):
        return self.name  # `calls` grows, but changes no score


@attrs.frozen(eq=False, kw_only=True)
class Chooser(Series):
    chosen: ak.Scoring

    def choose(self, a, b, aligner):
        return self.chosen


def test_it_conforms():
    check(OneHot())


@pytest.mark.parametrize("threads", [1, 3])
@pytest.mark.parametrize("in_series", [False, True])
def test_a_batch_prepares_each_sequence_once_and_many_at_a_time(threads, in_series):
    scoring, pairs = OneHot(), list(itertools.combinations(SEQUENCES[:20], 2))
    aligner = ak.Aligner(scoring=Chooser(chosen=scoring) if in_series else scoring)
    expected = ak.Aligner(scoring=MATRIX).batch(pairs).select("log_z", "scoring", "error")
    assert_frame_equal(aligner.batch(pairs, threads)[expected.columns], expected, abs_tol=1e-4)
    assert sorted(itertools.chain(*scoring.calls)) == SEQUENCES[:20]
    assert len(scoring.calls) <= 6


def test_pairs_one_by_one_use_what_was_prepared_beforehand():
    scoring = OneHot()
    scoring.prepared([ak.Record(x) for x in SEQUENCES[:100] * 2])
    ak.align(SEQUENCES[0], SEQUENCES[99], scoring=scoring)
    assert scoring.calls == [SEQUENCES[:64], SEQUENCES[64:100]]


def test_a_sequence_that_cannot_be_prepared_fails_only_its_own_pairs():
    rows = ak.Aligner(scoring=OneHot()).batch([("AC", "AG"), ("AC", "A?"), ("AG", "AT")])
    assert rows["error"].to_list() == [None, "A? has no embedding", None]


def test_the_cache_is_bounded_and_drops_the_least_recently_used():
    class Small(OneHot):
        cache_bytes: ClassVar[int] = 3500 * 32  # three sequences of 1,000 bases

    scoring = Small()
    for letter in "ACGATAC":
        scoring.prepared([ak.Record(letter * 1000)])
    assert "".join(call[0][0] for call in scoring.calls) == "ACGTC"


def test_results_stay_out_of_pickles_and_of_changed_copies():
    scoring, record = OneHot(), ak.Record("ACGT")
    scoring.prepared([record])
    for other in (pickle.loads(pickle.dumps(scoring)), attrs.evolve(scoring, k=2)):
        other.prepared([record])
        assert other.calls == [["ACGT"]] * 2


def test_the_key_can_take_in_the_name():
    class ByName(OneHot):
        def cache_key(self, record):
            return record

    records = [ak.Record("ACGT", "one"), ak.Record("ACGT", "two")]
    for scoring, count in ((OneHot(), 1), (ByName(), 2)):
        scoring.prepared(records)
        assert scoring.calls == [["ACGT"] * count]


def test_too_few_results_are_an_error():
    class Short(OneHot):
        def prepare(self, records):
            return super().prepare(records[1:])

    with pytest.raises(ak.AlignkitError, match=r"Short\.prepare gave 1 results for 2 sequences"):
        ak.align("AC", "AG", scoring=Short())
