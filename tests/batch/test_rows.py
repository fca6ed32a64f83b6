"""`Aligner.batch` gives what each pair gives alone."""

import itertools
import sys
import threading

import attrs
import numpy as np
import polars as pl
import pytest

import alignkit as ak
from alignkit.batch import chunks
from alignkit.plugin import find, report_progress, require_memory

BLOSUM = ak.Aligner(scoring="blosum62")


@pytest.mark.parametrize(
    ("options", "threshold"),
    [
        ({}, 0),
        ({"scoring": "blosum62", "end_gaps": "interior"}, 0.6),
        ({"scoring": "blosum62", "mode": "local"}, 0.1),
        ({"scoring": "gonnet"}, 0),
    ],
)
def test_a_row_is_that_of_the_pair_alone(proteins, backend, options, threshold):
    pairs = list(itertools.combinations(proteins(3), 2))
    pairs += [("", "MKVE"), ("WWWWF", "PPDE"), ("MKVE", "")]
    if not options:
        pairs.insert(1, ("ACGUUGCAGG", "acgttgcgg"))
    aligner = ak.Aligner(backend=backend, **options)
    rows = aligner.batch(pairs, threshold=threshold, optimal_score=True, confidence=True)
    for number, (row, pair) in enumerate(zip(rows.to_dicts(), pairs, strict=True)):
        ensemble = aligner.ensemble(*pair)
        alone = ensemble.mea(threshold)
        assert row.pop("confidence") == pytest.approx(alone.confidence, abs=1e-5)
        expected = {
            "pair": number,
            "a_name": ensemble.a.name,
            "b_name": ensemble.b.name,
            "scoring": ensemble.model.scoring.label,
            "log_z": ensemble.log_z,
            "optimal_score": ensemble.optimal_score,
            "error": None,
            "aligned_pairs": len(alone.pairs),
            "looks_unrelated": ensemble.looks_unrelated,
            "strand": "+",
            "strand_in_doubt": False,
        }
        expected |= {
            x: getattr(alone, x) for x in ("score", "identity", "expected_accuracy", "cigar")
        }
        expected |= zip(
            ("a_start", "a_end", "b_start", "b_end"), alone.a_span + alone.b_span, strict=True
        )
        assert row == pytest.approx(expected, abs=1e-5)


def test_neither_threads_nor_the_size_of_chunks_change_a_bit(proteins, backend, monkeypatch, calls):
    pairs = list(itertools.combinations(proteins(7), 2))
    aligner = ak.Aligner(scoring="blosum62", backend=backend)
    whole = aligner.batch(pairs, confidence=True)
    monkeypatch.setattr(chunks, "_FIRST_BUDGET", 250)
    made = calls(chunks, "Chunk")
    assert aligner.batch(iter(pairs), threads=3, confidence=True).equals(whole)
    assert len(made) > 1


def test_a_pair_too_large_for_a_threads_share_runs_alone_on_the_whole_budget(monkeypatch):
    running, company = [], []

    @attrs.frozen
    class Greedy(ak.Backend):
        def posterior(self, problem):
            require_memory(1e8 * len(problem.a), problem.memory, "it")
            running.append(None)
            found = find("backends", "numpy", ak.Backend).posterior(problem)
            company.append((len(problem.a), len(running)))
            running.pop()
            return found

    monkeypatch.setattr(chunks, "_FIRST_BUDGET", 1)
    pairs = [("M" * length, "MKW") for length in (1, 2, 7, 3, 1, 8, 11, 2, 7, 1)]
    aligner = ak.Aligner(scoring="blosum62", backend=Greedy(), memory="1GB")
    rows = aligner.batch(pairs, threads=3)
    assert {count for length, count in company if length > 3} == {1}
    assert rows["error"].is_not_null().arg_true().to_list() == [6]
    assert rows.equals(aligner.batch(pairs))


@pytest.mark.parametrize(
    ("stop", "sizes"), [(sys.maxsize, [3, 3, 3, 2, 1, 1]), (13, [3, 3, 3, 2, 2])]
)
def test_chunks_are_cut_evenly_for_the_threads(stop, sizes):
    pairs = [("M", "ACDEFGHIKLMNP"[number]) for number in range(13)]
    costs = itertools.repeat(3 * chunks._cost(1, 1))
    cut = list(chunks.cut_stream(iter(pairs), [range(stop)], costs, ways=3))
    assert [len(chunk.pairs) for chunk in cut] == sizes
    assert [x for chunk in cut for x in enumerate(chunk.pairs, chunk.start)] == [*enumerate(pairs)]


def test_a_bad_pair_gives_its_error_and_the_rest_go_on():
    good = ("MKVLEEFPQW", "MKVEEFPW")
    bad = {
        "position 3: '?'": ("MK?LEF", "MKVE"),
        "of type NoneType": ("MKVE", None),
        "is a protein but": ("MKVLEEFPQW", "ACGTTGCAGGCT"),
    }
    rows = ak.Aligner().batch([x for pair in bad.values() for x in (pair, good)])
    assert all(map(str.__contains__, rows["error"][::2], bad))
    assert rows["log_z"].to_list() == pytest.approx([None, ak.ensemble(*good).log_z] * 3)
    assert rows["error"][1::2].is_null().all()


def test_a_pair_past_the_memory_budget_fails_alone():
    aligner = ak.Aligner(scoring="blosum62", backend="numpy", memory="100kB")
    rows = aligner.batch([("MKV", "MV"), ("MK", "MV"), ("M" * 500, "K" * 500), ("MK", "MK")])
    assert rows["cigar"].is_null().to_list() == [False, False, True, False]
    assert "--memory" in rows["error"][2]


def test_a_pair_that_rounding_would_spoil_fails_alone():
    rows = ak.Aligner(scoring="blosum62", temperature=1e-9).batch([("A", "A"), ("W" * 40,) * 2])
    assert rows["error"].str.contains("rounding").to_list() == [None, True]


def test_no_pairs_give_the_columns_all_the_same():
    assert BLOSUM.batch([]).schema == BLOSUM.batch([("M", "M")]).schema


def test_a_frame_of_two_columns_serves_as_pairs():
    rows = BLOSUM.batch(pl.DataFrame({"x": ["MKV", "WWW"], "y": ["MKV", "WWWP"]}))
    assert rows["cigar"].to_list() == ["3M", "3M1I"]


@pytest.mark.parametrize(
    ("pairs", "arguments", "message"),
    [
        (("MK", "MV"), {}, "item 0 of pairs is not two sequences"),
        ([("M", "K"), ("M", "K", "V")], {}, "item 1 of pairs"),
        (None, {}, "must be an iterable"),
        ([], {"threads": 0}, "threads must be"),
        ([], {"threshold": 2}, "threshold must lie"),
        ([], {"client": 5}, "client must be"),
    ],
)
def test_misuse_is_refused(pairs, arguments, message):
    with pytest.raises(ak.AlignkitError, match=message):
        BLOSUM.batch(pairs, **arguments)


def test_an_interruption_stops_the_other_threads():
    started, reports = threading.Event(), itertools.count()

    @attrs.frozen
    class Slow(ak.Backend):
        def posterior(self, problem):
            started.set()
            while next(reports) < 10**7:
                report_progress("forward", 0)
            return find("backends", "numpy", ak.Backend).posterior(problem)

    def pairs():
        yield "M" * 3000, "K" * 3000
        started.wait()
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        ak.Aligner(scoring="blosum62", backend=Slow(), memory=2e8).batch(pairs(), threads=2)
    assert next(reports) < 10**7


@pytest.mark.parametrize("triangle", [True, False])
def test_a_grid_numbers_its_pairs_as_itertools_does(triangle):
    a = [ak.Record("M" * 40 * n, str(n)) for n in range(9)]
    b = a if triangle else a[2:6]
    pairs = list(itertools.combinations(a, 2) if triangle else itertools.product(a, b))
    grid, ranges = chunks.Grid(a, b), [range(3), range(5, 6), range(11, len(pairs))]
    cut = list(map(grid.chunk, grid.cut(ranges, itertools.repeat(90_000))))
    assert len(grid) == len(pairs)
    assert cut == list(chunks.cut_stream(iter(pairs), ranges, itertools.repeat(90_000)))
    assert [x for chunk in cut for x in chunk.pairs] == [pairs[n] for s in ranges for n in s]


def test_bad_pairs_do_not_spoil_a_pack(calls):
    packs = calls(pytest.importorskip("alignkit_native._kernel"), "decode_packed")
    good = ("MKVLEEFPQW", ak.Record("MKV-EEFPW", "named"))
    bad = [("MK?LEF", "MKVE"), ("MKVE", None), ("MKVE", "MKé")]
    rows = BLOSUM.batch([x for pair in bad for x in (pair, good)]).drop("pair")
    assert sum(len(packed.empty) for _, packed, _ in packs) == 3
    assert rows[1::2].equals(BLOSUM.batch([good] * 3).drop("pair"))
    for error, pair in zip(rows["error"][::2], bad, strict=True):
        with pytest.raises(ak.AlignkitError) as alone:
            BLOSUM.align(*pair)
        assert error == str(alone.value)
    assert BLOSUM.batch(bad)["error"].equals(rows["error"][::2])


@pytest.mark.parametrize("scoring", ["blosum62", "auto", "with a gap letter"])
def test_strings_are_read_as_for_one_pair(scoring):
    if scoring == "with a gap letter":
        scoring = ak.Matrix("ARNDCQEGHILKMFPSTWYV-", 6 * np.eye(21) - 1)
    aligner = ak.Aligner(scoring=scoring)
    pairs = [("MK-VLE\n", "mkv ile"), ("MKVLE*", "MKVLE"), ("mkvle", "MKILE")]
    for together in (pairs, *([pair] for pair in [*pairs, ("MK-VLE", "MKVLE")])):
        rows = aligner.batch(together)
        alone = [aligner.align(*pair) for pair in together]
        assert rows["cigar"].to_list() == [found.cigar for found in alone]
        assert rows["identity"].to_list() == [found.identity for found in alone]
    assert "a file's name" in aligner.batch([("pair.fasta", "MKVLE")])["error"][0]
