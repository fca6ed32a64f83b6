"""Kinds of fault that users of other aligners have reported.

Those about counting optima and a second local hit are in tests/analysis/test_known.py.
"""

import collections
import multiprocessing
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
import pytest

import alignkit as ak


def dna(match=2, mismatch=-3):
    return ak.Matrix("ACGT", np.where(np.eye(4), match, mismatch), k=1)


@pytest.fixture
def ensemble(backend):
    defaults = {"scoring": dna(), "gap_open": 5, "gap_extend": 2, "end_gaps": "interior"}
    return lambda a, b, **options: ak.ensemble(a, b, backend=backend, **defaults | options)


def test_affine_optimum(ensemble):
    best = ensemble("ACGGGT", "ACT").optimal()
    assert (best.score, best.cigar) == (-3, "2M3D1M")


def test_printed_alignment_has_the_printed_score(ensemble):
    found = ensemble("ACGCC", "ACGTT", end_gaps="free")
    assert found.optimal().score == found.optimal_score == 0
    for alignment in (found.optimal(), found.mea(), *found.sample(50, seed=1)):
        assert found.alignment(alignment.rows).score == alignment.score


@pytest.mark.parametrize(("free", "charged", "score"), [("a", "b", 6), ("b", "a", -8)])
def test_free_ends_on_one_sequence(ensemble, free, charged, score):
    policies = {free: "free", charged: "interior"}
    ends = {f"{side}_{end}": policies[side] for side in "ab" for end in ("start", "end")}
    assert ensemble("TTACGTT", "ACG", end_gaps=ak.EachEnd(**ends)).optimal().score == score


@pytest.mark.parametrize(
    ("a", "b", "gap_open", "gap_extend", "score"),
    [("CCG", "CCGT", 1, 1, 5), ("CCG", "CCGT", 0, 0, 6), ("AAAA", "AA", 1, 3, 2)],
)
def test_open_no_dearer_than_extend(ensemble, a, b, gap_open, gap_extend, score):
    found = ensemble(a, b, gap_open=gap_open, gap_extend=gap_extend)
    assert found.optimal().score == found.optimal_score == score


def test_rounding_breaks_no_tie(ensemble):
    tenths = ensemble("AAAAAAA", "AAAA", scoring=dna(0.1, -0.2), gap_open=0.3, gap_extend=0.3)
    whole = ensemble("AAAAAAA", "AAAA", scoring=dna(1, -2), gap_open=3, gap_extend=3)
    assert tenths.optimal().cigar == whole.optimal().cigar == "3D4M"


def test_scores_beyond_sixteen_bits(ensemble):
    found = ensemble("A" * 17_000, "A")
    assert found.optimal().score == -33_999


@pytest.mark.parametrize(("a", "score", "cigar"), [("ACG", -9, "3D"), ("", 0, "")])
def test_empty_sequence(ensemble, a, score, cigar):
    found = ensemble(a, "")
    assert found.log_z == pytest.approx(score)
    assert found.match_probabilities().shape == (len(a), 0)
    for alignment in (found.optimal(), found.mea(), *found.sample(2)):
        assert (alignment.score, alignment.cigar) == (score, cigar)


def test_local_start(ensemble):
    best = ensemble("GGGGACGT", "ACGT", mode="local").optimal()
    assert (best.score, best.a_span, best.b_span) == (8, (4, 8), (0, 4))


def test_no_local_hit(ensemble):
    best = ensemble("AAAA", "CCCC", mode="local").optimal()
    assert (best.score, best.pairs.shape, best.rows, best.cigar) == (0, (0, 2), ("", ""), "")


def test_case_and_uracil(ensemble):
    best = ensemble("acgu", "ACGT").optimal()
    assert (best.score, best.identity, best.cigar, best.digits) == (8, 1, "4M", "1111")
    assert best.rows == ("acgu", "ACGT")


@pytest.mark.parametrize("matrix", ["auto", "blosum62", "gonnet250", "pam250", "pfasum43"])
@pytest.mark.parametrize("protein", ["MUK", "MOK", "MJK", "MK*"])
def test_rare_residues(backend, matrix, protein):
    found = ak.ensemble(f"WFEY{protein}", "WFEYMKK", scoring=matrix, backend=backend)
    assert found.optimal().pairs[:5].tolist() == [[k, k] for k in range(5)]
    assert ak.align(protein, protein, scoring=matrix, backend=backend).rows[0].startswith("M")


@pytest.mark.parametrize(
    "convert",
    [
        np.ndarray.tolist,
        lambda x: x.astype(np.int8),
        lambda x: x.astype(np.float32),
        lambda x: x.astype(">f8"),
        np.asfortranarray,
        lambda x: x.repeat(2, axis=1)[:, ::2],
    ],
)
def test_any_array_as_an_asymmetric_matrix(ensemble, convert):
    matrix = ak.Matrix("AC", convert(np.array([[2, 3], [-3, 2]])), k=1)
    assert ensemble("A", "C", scoring=matrix).optimal().score == 3
    assert ensemble("C", "A", scoring=matrix).optimal().score == -3


def test_nan_is_refused():
    with pytest.raises(ak.AlignkitError, match=r"\[0, 1\] is nan"):
        ak.Matrix("AC", [[1, np.nan], [0, 1]], k=1)


def test_gap_in_a_repeat(ensemble):
    found = ensemble("CAAAG", "CAAG")
    assert found.optimal().cigar == "1M1D3M"
    samples = found.sample(9000, seed=1).to_polars()
    counts = collections.Counter(samples.filter(score=3)["cigar"])
    assert counts.keys() == {"1M1D3M", "2M1D2M", "3M1D1M"}
    assert list(counts.values()) == pytest.approx([counts.total() / 3] * 3, rel=0.07)


def test_pickling_through_a_spawned_process(backend):
    aligner = ak.Aligner(scoring="gonnet", gaps="capped:12,4,24", backend=backend)
    pair = "HEAGAWGHEELKV", "PAWHEAEMKV"
    here = aligner.ensemble(*pair)
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        best = pool.submit(aligner.align, *pair).result()
        samples = pool.submit(best.ensemble.sample, 20, 7).result()
    assert (best, best.ensemble.log_z) == (here.mea(), here.log_z)
    assert list(samples) == list(here.sample(20, 7))


def test_header_and_line_ends(tmp_path):
    (path := tmp_path / "pair.fa").write_bytes(b">a x>y\r\nAC\r\n>b\r\nGT")
    a, b = ak.read_records(path)
    assert (a.name, a.description, a.residues, b.residues) == ("a", "x>y", "AC", "GT")


def test_memory_stays_flat(backend):
    program = Path(__file__).parents[1] / "memory_growth.py"
    objects, resident = map(
        int, subprocess.check_output([sys.executable, program, backend]).split()
    )
    assert objects < 200
    assert resident < 5e6
