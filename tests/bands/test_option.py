"""The option `band` wherever a pair is taken: kept, labelled, or refused in one line."""

import json
import pickle
import sys
from pathlib import Path

import attrs
import numpy as np
import pytest

import alignkit as ak
from alignkit.bands import option
from alignkit.batch.fingerprint import options_digest
from alignkit.batch.rows import Work
from alignkit.plugin import TooLargeError, find
from contracts import check_json, check_parquet
from genomes import mutated, random_dna

pytestmark = pytest.mark.filterwarnings("ignore::alignkit.AlignkitWarning")

# The best alignment lies three diagonals off, so a band of 2 changes every answer.
A, B = "PPPMKVLWAAGLLHEDKRCW", "MKVLWAAGLLHEDKRCWDDD"
OUTSIDE = np.abs(np.subtract.outer(np.arange(20), np.arange(20))) > 2


def narrow(**options):
    return ak.ensemble(A, B, scoring="blosum62", band=2, **options)


@pytest.mark.parametrize("value", [0, -1, 1.5, "wide", True])
def test_a_bad_value_is_refused(value):
    with pytest.raises(ak.AlignkitError, match="'auto' or a whole number"):
        ak.Aligner(band=value)


def test_a_width_forbids_the_pairs_outside_and_nothing_else(backend):
    banded = narrow(backend=backend, gap_open=12, gap_extend=1)
    scores = np.where(OUTSIDE, -np.inf, ak.ensemble(A, B, scoring="blosum62").problem.pair_table())
    scoring = ak.PairScores(scores, k=banded.model.k)
    same = ak.ensemble(A, B, scoring=scoring, gap_open=12, gap_extend=1, backend="numpy")
    assert banded.log_z == pytest.approx(same.log_z)
    assert banded.match_probabilities() == pytest.approx(same.match_probabilities(), abs=1e-6)
    assert banded.expected_counts().a.opening == pytest.approx(same.expected_counts().a.opening)
    best = [{k: x.score for k, x in e.k_optimal(max_distance=4).items()} for e in (banded, same)]
    assert best[0] == pytest.approx(best[1])
    assert banded.anchored([(5, 4)]).log_z == pytest.approx(same.anchored([(5, 4)]).log_z)
    with pytest.raises(ak.AlignkitError, match="outside the band"):
        banded.anchored([(5, 2)]).mea()


def test_a_band_that_is_too_narrow_says_so():
    with pytest.warns(ak.AlignkitWarning, match="reaches the edge of the band"):
        assert narrow().edge_probability > 0.1
    shared = random_dna(300, np.random.default_rng(1))
    with pytest.warns(ak.AlignkitWarning, match="match b outside the band"):
        ak.align("C" * 200 + shared, shared + "G" * 200, band=5)


def test_a_backend_must_opt_in():
    @attrs.frozen
    class Older(type(find("backends", "numpy", ak.Backend))):
        problem_features = ak.Backend.problem_features

    with pytest.raises(ak.AlignkitError, match="band"):
        narrow(backend=Older())


def test_pickles_and_saved_samples_keep_the_band(tmp_path):
    ensemble = narrow()
    ensemble.sample(5, seed=1).write_parquet(path := tmp_path / "samples.parquet")
    assert check_parquet(path, "samples-3")["band"]["approximate"]
    kept = Path(__file__).with_name("data") / "samples-3.parquet"
    copies = [ak.read_ensemble(x).ensemble for x in (path, kept)]
    for copy in *copies, pickle.loads(pickle.dumps(ensemble)):
        assert copy.approximate
        assert copy.log_z == pytest.approx(ensemble.log_z)
        assert copy.edge_probability == pytest.approx(ensemble.edge_probability)
    assert pickle.loads(pickle.dumps(ak.Aligner(band="auto"))).band == "auto"


@pytest.mark.parametrize("scoring", ["blosum62", "auto"])
def test_a_batch_gives_the_rows_of_single_pairs(backend, scoring):
    aligner = ak.Aligner(band=2, scoring=scoring, backend=backend)
    pairs = [(A, B), (A, "MK?"), (A, A), (A, "")]
    rows = aligner.batch(pairs, optimal_score=True).to_dicts()
    assert "'?'" in rows[1]["error"]
    for row, pair in zip(rows[::2] + rows[3:], pairs[::2] + pairs[3:], strict=True):
        single = aligner.ensemble(*pair)
        assert row["cigar"] == single.mea().cigar
        for name in "log_z", "optimal_score", "edge_probability":
            assert row[name] == pytest.approx(getattr(single, name))
        assert bool(row["band_note"]) == bool(single.problem.band.note)


def test_a_batch_does_not_resume_with_another_band(run):
    works = (Work(ak.Aligner(band=band), 0, False, False) for band in (None, 2, 3, "auto"))
    assert len(set(map(options_digest, works))) == 4
    assert "approximate" in run("batch pair --band 2 -o rows/", pair=[A, B]).err
    check_parquet(next(Path("rows").glob("*.parquet")), "batch-2")


def test_the_output_is_labelled(run):
    assert "all is approximate" in run("align pair --band 2", pair=[A, B]).out
    printed = run("align pair --band 2 --format json")
    check_json(document := json.loads(printed.out), "result-1")
    assert document["band"]["area"] == (~OUTSIDE).sum()
    assert "leaves out 100% of the probability" in document["band"]["note"]
    assert "approximate" in printed.err
    assert "band" not in json.loads(run("align pair --format json").out)


@pytest.mark.parametrize("on_screen", [False, True])
def test_a_screen_shows_each_caution_once(run, monkeypatch, on_screen):
    for stream in sys.stdout, sys.stderr:
        monkeypatch.setattr(stream, "isatty", lambda: on_screen)
    printed = run("align pair --band 2", pair=[A, B])
    assert printed.err.count("leaves out") == 1
    assert printed.out.count("leaves out") == (not on_screen)


@pytest.mark.parametrize(
    "command", ["sample -n 3", "subopt", "reliability", "plot -o dots.svg", "msa"]
)
def test_the_other_commands_take_it(run, command):
    assert "approximate" in run(f"{command} pair --band 2", pair=[A, B]).err


@pytest.mark.parametrize(
    "command", ["search dna dna", "batch dna dna --format sam", "reliability dna --shuffles 5"]
)
def test_what_cannot_keep_a_band_refuses_it(run, command):
    printed = run(f"{command} --band auto", status=2, dna=["GATTACAGATTCCA", "GATTACAGTTCCA"])
    assert printed.err.splitlines()[-1].startswith("alignkit: error: --band")


@pytest.mark.parametrize("command", ["subopt", "reliability"])
def test_a_command_that_needs_the_whole_table_refuses_a_long_pair(run, command):
    printed = run(f"{command} pair --band auto", status=2, pair=["ACGT" * 3000] * 2)
    assert f"--band cannot speed up {command}" in printed.err


def test_a_slow_pair_is_told_of_the_band(monkeypatch):
    monkeypatch.setattr(option, "SLOW_PAIR", 399)
    for call in ak.ensemble, lambda *pair: ak.Aligner().batch([pair]):
        with pytest.warns(ak.AlignkitWarning, match="20 x 20 residues takes minutes.*band='auto'"):
            call(A, B)


def test_the_memory_budget_holds(backend):
    rng = np.random.default_rng(1)
    a = random_dna(3000, rng)
    b = mutated(a, 0.03, rng)[0]
    with pytest.raises(TooLargeError, match=r"a band on 3,000 x .* over the budget of 100 kB"):
        ak.align(a, b, band="auto", memory="100kB", backend=backend)
    with pytest.raises(
        TooLargeError, match=r"this band would take more than the budget of 1\.3 MB"
    ):
        ak.align(a, b, band=1000, memory="1.3MB", backend=backend)
