"""Odd but plausible input gives the right answer, or one line that names the cause."""

import math
import sys

import attrs
import numpy as np
import pytest

import alignkit as ak
import alignkit_matrices as matrices
from alignkit.cli.main import main
from alignkit.plugin import PairTerms
from alignkit_gaps import CappedGaps, FunctionGaps

A, B = "HEAGAWGHEE", "PAWHEAE"
pytestmark = pytest.mark.filterwarnings("error")


def ensemble(a=A, b=B, **options):
    return ak.ensemble(a, b, **{"scoring": "blosum62"} | options)


@pytest.mark.parametrize("length", [5, 60])
@pytest.mark.parametrize("shift", [0, -1], ids=["growing", "cancelling"])
def test_cold_probabilities_are_exact_until_they_are_refused(backend, length, shift):
    """One gap may lie at any of `length` places, so each pair's probability is known."""
    matrix = ak.Matrix("A", [[1.1]])
    gap = 3.3 if shift == 0 else 1.1 * (length - 1)
    options = {"scoring": matrix, "gap_open": gap, "end_gaps": "interior", "backend": backend}
    expected, refused, causes = np.arange(length - 1, 0, -1) / length, [], []
    for power in range(6, 16):
        cold = ensemble("A" * length, "A" * (length - 1), temperature=10.0**-power, **options)
        try:
            assert cold.match_probabilities().diagonal() == pytest.approx(expected, abs=1e-4)
        except ak.AlignkitError as error:
            refused.append(power)
            causes.append(str(error))
    assert all("rounding would spoil" in cause for cause in causes)
    assert refused == list(range(refused[0], 16))
    assert refused[0] >= 8
    assert cold.optimal().cigar == f"1D{length - 1}M"


@pytest.mark.parametrize(
    "options",
    [
        {"temperature": 1e-14},
        {"gap_open": 1e15, "end_gaps": "interior"},
        {"scoring": ak.PairScores(1e30 * np.eye(10, 7))},
    ],
)
def test_every_probability_is_refused_where_rounding_would_decide_it(backend, options):
    spoilt = ensemble(backend=backend, **options)
    questions = spoilt.mea, spoilt.expected_counts, lambda: spoilt.sample(1)
    for question in (*questions, lambda: spoilt.optimal().log_probability):
        with pytest.raises(ak.AlignkitError, match="rounding would spoil"):
            question()


def test_the_lowest_float_forbids_a_pair(backend):
    masked, forbidden = (
        ensemble(scoring=ak.PairScores(np.where(np.eye(10, 7), 1, low), k=0.1), backend=backend)
        for low in (-sys.float_info.max, -math.inf)
    )
    assert masked.log_z == forbidden.log_z


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"temperature": 1e-320}, "times k must lie between"),
        ({"temperature": 1e308}, r"not 1e\+308 times 2.88"),
        ({"temperature": 10**400}, "finite"),
        ({"gap_extend": sys.float_info.max}, "at most 1e"),
        ({"mode": np.arange(2)}, "'global' or 'local'"),
        ({"memory": 0.5}, "must be a size"),
        ({"gaps": "affine:-1,1"}, "^gaps 'affine:-1,1': gap_open"),
        ({"gaps": "affine:11,,1"}, "does not fit the form affine:OPEN,EXTEND"),
        ({"gaps": ak.AffineGaps}, "not the class AffineGaps"),
        ({"scoring": "dna:,50"}, "must be a number"),
        ({"scoring": np.zeros((10, 7))}, "ak.PairScores"),
    ],
)
def test_a_bad_option_is_named(options, message):
    with pytest.raises(ak.AlignkitError, match=message):
        ensemble(**options)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: ensemble("missing.fasta"), "a file's name"),
        (lambda: ensemble(ak.Record(b"HEA")), "must be a str"),
        (lambda: ensemble().sample(1, skip=2**64), "^skip"),
        (lambda: ensemble().alignment("3M", start=(11, 0)), "^start"),
        (lambda: ensemble().anchored([(1, 2), (2, 1)]), "must rise"),
        (lambda: ak.PairScores([[1e308]]), r"up to 1e\+100"),
        (lambda: ak.PairScores([[1]], gaps=(11, 1)), "GapModel"),
        (lambda: ak.PairScores([[1]], molecule="dna"), "'nucleotide'"),
        (lambda: ak.Matrix(4, np.eye(4)), "alphabet"),
        (lambda: ak.Matrix("AC", np.eye(2)).score("AC", ""), "single letters"),
        (lambda: FunctionGaps(3), "needs a function"),
        (lambda: matrices.pam_matrix(np.eye(4), None), "distance"),
        (lambda: matrices.matrix_text("blosum62"), "Matrix"),
        (lambda: matrices.MatrixSeries(members=(), pilot=None).at(5), "no matrix"),
    ],
)
def test_a_bad_argument_is_named(call, message):
    with pytest.raises(ak.AlignkitError, match=message):
        call()


def test_a_misspelt_option_gets_a_suggestion():
    with pytest.raises(TypeError, match="did you mean 'gap_open'"):
        ensemble(gapopen=3)


def test_names_take_any_letter_case():
    assert ensemble(mode="Local", backend="AUTO").log_z == ensemble(mode="local").log_z


def test_each_end_takes_its_own_costs_as_text():
    text = "each:a_start=5,1, a-end=free,b_end=capped:6,2,24"
    policy = ak.EachEnd(a_start=(5, 1), a_end="free", b_end=CappedGaps(6, 2, 24))
    assert ak.Aligner(end_gaps=text).end_gaps == policy


def test_a_scoring_takes_its_own_costs_as_the_options_do():
    values, costs = np.eye(10, 7), {"gaps": "linear:2", "end_gaps": (1, 0.5)}
    own = ensemble(scoring=ak.PairScores(values, **costs))
    assert own.log_z == ensemble(scoring=ak.PairScores(values), **costs).log_z


def test_anchors_come_in_any_order_and_outlast_any_threshold(backend):
    anchored = ensemble(backend=backend).anchored([(5, 2), (1, 0)])
    assert anchored.mea(1).pairs.tolist() == [[1, 0], [5, 2]]


def test_an_alignment_may_be_a_set_or_start_at_an_array():
    given = ensemble().alignment({(3, 4), (1, 2), (2, 3)})
    assert given == ensemble().alignment("3M", start=given.pairs[0])


def test_kept_arrays_are_read_only(backend):
    found = ensemble(backend=backend)
    best, samples = found.mea(), found.sample(2)
    kept = best.pairs, best.confidence, best.columns, best.column_confidence
    for array in (*kept, samples.scores, samples.log_probabilities, found.match_probabilities()):
        assert not array.flags.writeable


def test_samples_are_indexed_as_a_list_is():
    samples = ensemble(temperature=9).sample(3, seed=1)
    assert samples[-1] == samples[np.int64(2)] != samples[0]
    with pytest.raises(IndexError, match="no sample -4 among 3"):
        samples[-4]


def test_a_class_attribute_cannot_pass_for_a_field():
    class Undecorated(ak.Scoring):
        k: float = 2.0

        def pair_scores(self, a, b):
            return np.ones((len(a), len(b)))

    with pytest.raises(TypeError, match=r"Undecorated\.k must be a field"):
        Undecorated()
    assert attrs.frozen(Undecorated)().k == 2
    with pytest.raises(TypeError, match=r"Unannotated\.name must be a field"):
        type("Unannotated", (ak.Scoring,), {"name": "mine"})


def test_parts_may_return_lists():
    class Same(ak.Scoring):
        def pair_scores(self, a, b):
            return [[x == y for y in b.residues] for x in a.residues]

    class Flat(ak.EndGaps):
        def costs(self, interior, end):
            return [0] + [2] * (len(interior) - 1)

    assert ensemble("", B, scoring=Same(), end_gaps=Flat()).log_z == -2
    assert ensemble("PAWHE", B, scoring=Same(), end_gaps=Flat()).optimal_score == 5 - 2


def test_matrix_takes_its_flags_before_the_name(capfd):
    with pytest.raises(SystemExit, match="0"):
        main(["matrix", "--k", "2", "blosum62"])
    assert "# k = 2.0" in capfd.readouterr().out


@pytest.mark.parametrize("terms", [([[np.nan]], None, None), ([[1]], [[np.inf]], [[1]])])
def test_a_plugins_compact_scores_must_be_numbers(terms):
    table, left, right = terms
    with pytest.raises(ak.AlignkitError, match="number"):
        PairTerms(table, [0], [0], left, right)
