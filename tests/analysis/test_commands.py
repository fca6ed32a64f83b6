"""`alignkit subopt` and `alignkit reliability`, as users run them."""

import io
import json

import polars as pl
import pytest
from pytest import approx  # noqa: PT013

import alignkit as ak
from alignkit import analysis
from alignkit.cli.main import main
from contracts import check_json, check_parquet

A, B = "CPSGCTNFKCA", "CPTGNYKKCA"
ENSEMBLE = ak.ensemble(A, B, preset="proba")


@pytest.fixture
def run(tmp_path, capsys):
    pair = tmp_path / "pair.fasta"
    pair.write_text(f">long\n{A}\n>short\n{B}\n")

    def run(command, flags="", status=0, *, warnings=False):
        with pytest.raises(SystemExit) as stopped:
            main([command, str(pair), "--preset", "proba", *flags.split()])
        printed = capsys.readouterr()
        assert stopped.value.code == status, printed.err
        return printed.err if status or warnings else printed.out

    return run


@pytest.fixture
def result(run):
    def result(command, flags=""):
        document = json.loads(run(command, f"{flags} --format json"))
        check_json(document, "result-1")
        return document

    return result


@pytest.mark.parametrize(
    ("flags", "method", "expected"),
    [
        ("", "k-optimal", lambda e: e.k_optimal().values()),
        ("--max-distance 4", "k-optimal", lambda e: e.k_optimal(max_distance=4).values()),
        ("--reference empty", "k-optimal", lambda e: e.k_optimal([]).values()),
        ("--reference 2M@3:2", "k-optimal", lambda e: e.k_optimal([(2, 1), (3, 2)]).values()),
        ("--anchor 5:5", "k-optimal", lambda e: e.anchored([(4, 4)]).k_optimal().values()),
        ("--distance 2", "ties", lambda e: analysis.k_optimal_ties(e, 2)),
        ("--method optimal", "optimal", analysis.optimal_alignments),
        ("--method best", "best", lambda e: analysis.best_alignments(e, 10)),
        ("--margin 25 -n all", "best", lambda e: analysis.best_alignments(e, margin=25)),
        ("--method each-pair -n all", "each-pair", analysis.through_each_pair),
        ("--method non-overlapping", "non-overlapping", analysis.non_overlapping),
        ("--penalty 50", "penalised", lambda e: [x[0] for x in analysis.penalised(e, 50)]),
        ("--vary open", "gap-cost", lambda e: [x[2] for x in analysis.gap_cost_intervals(e)]),
    ],
)
def test_each_method_lists_what_the_library_does(result, flags, method, expected):
    found = result("subopt", flags)
    assert found["facts"]["method"] == method
    assert [x["cigar"] for x in found["alignments"]] == [x.cigar for x in expected(ENSEMBLE)] != []


def test_the_table_of_distances(run, tmp_path):
    run("subopt", f"--format parquet:distances -o {tmp_path / 'z.parquet'}")
    check_parquet(tmp_path / "z.parquet", "table-1")
    table = pl.read_parquet(tmp_path / "z.parquet")
    assert table["density"].sum() == approx(1)
    assert table.row(0) == approx((0, 38.044, 38.044 / ENSEMBLE.model.kt, 0.3832), abs=1e-4)


def test_persistence_counts_the_rounds_that_were_listed(result):
    found = result("subopt", "--method penalised -n 4")
    pairs = sum(len(x["confidence"]) for x in found["alignments"])
    rounds = found["tables"]["persistence"]["rounds"]
    assert (sum(rounds), max(rounds)) == (pairs, 4)


def test_a_list_says_if_it_is_cut_short_or_empty(run):
    assert "-n asks for more" in run("subopt", "--method best")
    assert "-n asks for more" in " ".join(run("subopt").split())
    assert "-n asks for more" not in run("subopt", "--format text")
    assert "-n asks for more" not in run("subopt", "--method optimal")
    assert "No alignment" in run("subopt", "--distance 99")


def test_a_format_without_notes_is_not_cut_short_in_silence(run):
    assert "-n asks for more" in run("subopt", "--margin 50 --format fasta", warnings=True)
    assert "No alignment" in run("subopt", "--distance 99 --format cigar", warnings=True)
    assert not run("subopt", "--margin 50 -n 3 --format fasta", warnings=True)


def test_a_list_of_exactly_ten_is_whole(result):
    ensemble = ak.ensemble(A, B, preset="proba", gap_open=20)
    scores = [x.score for x in analysis.best_alignments(ensemble, 11)]
    assert scores[9] > scores[0] - 20 > scores[10]
    found = result("subopt", "--gap-open 20 --margin 20")
    assert len(found["alignments"]) == 10
    assert "note" not in found["facts"]


def test_a_few_of_the_k_optimal_are_each_the_best_that_far_away(result):
    scores = {k: x.score for k, x in ENSEMBLE.k_optimal().items()}
    front = [k for k in scores if all(scores[k] >= s for far, s in scores.items() if far > k)]
    found = result("subopt", "-n 3")["alignments"]
    assert [x["labels"]["distance"] for x in found] == front[:3] != list(scores)[:3]


def test_the_counts_heed_anchors(result):
    facts = result("reliability", "--anchor 2:2,3-10:3-10")["facts"]
    assert 10 ** facts["log10_alignments"] == approx(2)  # the first residues pair, or do not
    assert 10 ** facts["log10_gap_orders"] == approx(3)


def test_reliability_reports_the_library_s_measures(result):
    found = result("reliability", "--shuffles 5 --seed 2 --margin 7 --threshold 0.8")
    facts, tables = found["facts"], found["tables"]
    assert facts["ensemble_entropy"] == approx(-4.17, abs=0.005)
    assert facts["shannon_entropy"] == approx(analysis.shannon_entropy(ENSEMBLE))
    assert facts["diversity"] == approx(analysis.diversity(ENSEMBLE))
    assert facts["log_z_z"] == approx(analysis.shuffle_test(ENSEMBLE, 5, 2).log_z_z)
    for name, segments in [
        ("reliable_segments", analysis.reliable_segments(ENSEMBLE, 0.8)),
        ("stable_regions", analysis.stable_regions(ENSEMBLE, 7)),
    ]:
        assert [row[:4] for row in zip(*tables[name].values(), strict=True)] == segments != []
    assert min(tables["reliable_segments"]["least_probability"]) > 0.8
    assert min(tables["stable_regions"]["least_robustness"]) > 7


def test_the_table_of_residues(run):
    text = run("reliability", "--residues --decode optimal --format tsv")
    table, best = pl.read_csv(io.StringIO(text), separator="\t"), ENSEMBLE.optimal()
    assert "".join(table["residue"]) == A + B
    paired = table.filter(sequence="b").drop_nulls()
    assert paired["partner_position", "position"].rows() == list(map(tuple, best.pairs.tolist()))
    assert paired["confidence"].to_numpy() == approx(best.confidence)
    robustness = analysis.robustness(ENSEMBLE)[tuple(best.pairs.T)]
    assert paired["robustness"].to_numpy() == approx(robustness)
    assert table["entropy"].to_numpy()[: len(A)] == approx(analysis.position_entropy(ENSEMBLE)[0])


def test_measures_that_a_recursion_lacks_are_left_out(result):
    facts = result("reliability", "--preset miyazawa --residues")["facts"]
    assert "shannon_entropy" not in facts
    assert "repeats traces" in facts["note"]


@pytest.mark.parametrize(
    ("command", "flags", "blamed"),
    [
        ("subopt", "--method optimal --margin 1", "--margin"),
        ("subopt", "--method ties", "--distance"),
        ("subopt", "--max-distance -1", "--max-distance"),
        ("subopt", "--margin nan", "--margin"),
        ("subopt", "--margin -1", "--margin must be a score"),
        ("subopt", "-n 0", "--count"),
        ("subopt", "--margin 1000 -n all --memory 1MB", "--count"),
        ("subopt", "--penalty 0", "--penalty"),
        ("subopt", "--low 5 --high 2", "--high"),
        ("subopt", "--reference 99M", "--reference"),
        ("reliability", "--margin -1", "--margin must be a score"),
        ("reliability", "--threshold 2", "--threshold"),
        ("reliability", "--shuffles 1", "--shuffles"),
        ("reliability", "--seed 1", "--seed"),
        ("reliability", "--given mea --decode mea", "--given"),
    ],
)
def test_a_bad_flag_takes_one_line(run, command, flags, blamed):
    (line,) = run(command, flags, status=2).splitlines()
    assert line.startswith(f"alignkit: error: {blamed} ")
