"""Each format, read back by a parser that is not ours."""

import csv
import io
import re
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest
from Bio import Align, AlignIO

import alignkit as ak
from alignkit.io import Format, Result
from alignkit.plugin import find

READ_BY_BIOPYTHON = ["fasta", "clustal", "stockholm", "emboss", "sam"]


def written(name, *alignments):
    result = Result("align", alignments[0].ensemble, alignments)
    return find("formats", name, Format).render(result).decode()


def random_alignment(seed, names=("first", "second")):
    """Any trace, with long overhangs and gaps, and at least two pairs."""
    rng = np.random.default_rng(seed)
    letters = list("ACGTacgt" if seed % 3 else "ACDEFGHIKLMNPQRSTVWY")
    a, b = (ak.Record("".join(rng.choice(letters, rng.integers(30, 170))), x, "a b") for x in names)
    options = {"scoring": "blosum62", "mode": "local" if seed % 2 else "global"}
    size = rng.choice([2, 5, 29])
    i, j = (np.sort(rng.choice(len(x), size, replace=False)) for x in (a, b))
    return ak.ensemble(a, b, **options).alignment(np.column_stack([i, j]))


def pairs_in(read):
    """Biopython's pairs, moved by any "/FIRST-LAST" in the names."""
    ranges = [re.search(r"/(\d+)-\d+$", record.id) for record in read.sequences]
    indices = read.indices.T
    return indices[(indices >= 0).all(axis=1)] + [int(x[1]) - 1 if x else 0 for x in ranges]


@pytest.mark.parametrize("seed", range(24))
def test_biopython_reads_back_the_same_pairs(seed):
    alignment = random_alignment(seed)
    for name in READ_BY_BIOPYTHON:
        text = written(name, alignment)
        read = Align.read(io.StringIO(text), name)
        assert pairs_in(read).tolist() == alignment.pairs.tolist(), name
        assert alignment.ensemble.alignment(read) == alignment, name
        if name != "sam":
            older = AlignIO.read(io.StringIO(text), name)
            assert tuple(str(record.seq) for record in older) == alignment.rows, name


@pytest.mark.parametrize("mode", ["global", "local"])
@pytest.mark.parametrize("pairs", [[(49, 0), (50, 1)], [(0, 0), (70, 1)], [(99, 0), (119, 3)]])
def test_emboss_rows_whose_first_line_would_hold_one_letter(mode, pairs):
    alignment = ak.ensemble("ACG" * 40, "TTGA", mode=mode).alignment(pairs)
    read = Align.read(io.StringIO(written("emboss", alignment)), "emboss")
    assert pairs_in(read).tolist() == alignment.pairs.tolist()


@pytest.mark.parametrize("name", READ_BY_BIOPYTHON)
@pytest.mark.parametrize(
    "label", ["same", "#=GF", "//", "chr1:5-9", "@HD", "*", "a\tb\nc", "CLUSTAL", "é" * 300]
)
def test_awkward_and_repeated_names_break_no_format(name, label):
    alignment = random_alignment(4, (label, label))
    text = written(name, alignment)
    assert pairs_in(Align.read(io.StringIO(text), name)).tolist() == alignment.pairs.tolist()
    if name != "sam":
        assert len(AlignIO.read(io.StringIO(text), name)) == 2


@pytest.mark.parametrize("name", ["fasta", "clustal", "stockholm", "emboss"])
def test_several_alignments_follow_one_another(name):
    samples = list(ak.ensemble("CPSGCTNFKCA", "CPTGNYKKCA", temperature=3).sample(5, seed=1))
    read = AlignIO.parse(io.StringIO(written(name, *samples)), name, seq_count=2)
    assert [tuple(str(row.seq) for row in rows) for rows in read] == [x.rows for x in samples]


@pytest.mark.skipif(not shutil.which("hmmbuild"), reason="needs HMMER")
@pytest.mark.parametrize(
    ("name", "count"), [("fasta", 1), ("clustal", 1), ("stockholm", 1), ("stockholm", 3)]
)
def test_hmmer_builds_a_profile_from_each_alignment(name, count):
    ensemble = ak.ensemble(*ak.read_records("globins.fasta"), scoring="gonnet300")
    Path("rows").write_text(written(name, *ensemble.sample(count, seed=1)))
    quick = ["--EmN", "5", "--EvN", "5", "--EfN", "5"]
    subprocess.run(["hmmbuild", *quick, "out.hmm", "rows"], check=True, capture_output=True)
    assert Path("out.hmm").read_text().count("NSEQ  2") == count


def test_stockholm_posterior_lines_are_the_rounded_probabilities():
    ensemble = ak.ensemble(*ak.read_records("globins.fasta"), scoring="gonnet300")
    alignment, table = ensemble.mea(), ensemble.match_probabilities()
    read = Align.read(io.StringIO(written("stockholm", alignment)), "stockholm")
    for side, record in enumerate(read.sequences):
        expected = 1 - table.sum(axis=1 - side)
        expected[alignment.pairs[:, side]] = table[tuple(alignment.pairs.T)]
        marks = record.letter_annotations["posterior probability"]
        assert ["0123456789*".index(x) / 10 for x in marks] == pytest.approx(expected, abs=0.0501)


def test_sam_and_paf_fields():
    ensemble = ak.ensemble(ak.Record("TTTACGTACCGG", "ref"), ak.Record("GACCTCCAGGA", "read"))
    alignment = ensemble.alignment("1I3D4M1D2M1I2M1I")
    sam = written("sam", alignment, alignment).splitlines()
    assert sam[1] == "@SQ\tSN:ref\tLN:12"
    assert sam[3].split("\t")[:12] == (
        [
            "read",
            "0",
            "ref",
            "4",
            "255",
            "1S4M1D2M1I2M1S",
            "*",
            "0",
            "0",
            "GACCTCCAGGA",
            "*",
            "NM:i:3",
        ]
    )
    assert sam[4].split("\t")[1] == "256"
    paf = written("paf", alignment).split()
    assert paf[:12] == ["read", "11", "1", "10", "+", "ref", "12", "3", "12", "7", "10", "255"]
    assert paf[-1] == "cg:Z:4M1D2M1I2M"
    assert ensemble.alignment("1S4M1D2M1I2M1S", start=(3, 0)) == alignment


def test_no_pairs_is_an_unmapped_read():
    alignment = ak.ensemble("AAAA", "CCCC", mode="local").optimal()
    assert Align.read(io.StringIO(written("sam", alignment)), "sam").flag == 4
    assert written("paf", alignment) == ""


@pytest.mark.parametrize("pair", [("", ""), ("ACG", ""), ("", "ACG"), ("AAAA", "CCCC")])
@pytest.mark.parametrize("mode", ["global", "local"])
def test_empty_sequences_and_alignments_can_be_written(pair, mode):
    alignment = ak.ensemble(*pair, mode=mode).alignment([])
    for name in [*READ_BY_BIOPYTHON, "text", "json", "tsv", "digits", "cigar"]:
        has_no_entry = name == "stockholm" and not alignment.digits
        assert written(name, alignment).endswith("\n") != has_no_entry


def test_tsv_has_a_row_to_a_column():
    ensemble = ak.ensemble("ACGT", "AGT")
    text = written("tsv", ensemble.alignment("1M1D2M"))
    rows = list(csv.reader(io.StringIO(text), "excel-tab"))
    assert [row[2:6] for row in rows[:3]] == [
        ["a_position", "b_position", "a_residue", "b_residue"],
        ["0", "0", "A", "A"],
        ["1", "", "C", ""],
    ]
    table = ensemble.match_probabilities()
    expected = [table[0, 0], 1 - table[1].sum(), table[2, 1], table[3, 2]]
    assert [float(row[6]) for row in rows[1:]] == pytest.approx(expected, abs=1e-5)


@pytest.mark.parametrize("seed", range(8))
def test_conversion_to_and_from_biopython(seed):
    alignment = random_alignment(seed)
    converted = alignment.to_biopython()
    assert (converted[0], converted[1]) == alignment.rows
    assert pairs_in(converted).tolist() == alignment.pairs.tolist()
    assert (converted.score, converted.target.id) == (alignment.score, "first")
    assert alignment.ensemble.alignment(converted) == alignment


@pytest.mark.parametrize("mode", ["global", "local"])
def test_biopythons_own_alignments_keep_their_score(mode):
    a, b = "GGHEAGAWGHEE", "PAWHEAE"
    aligner = Align.PairwiseAligner(scoring="blastp", mode=mode)
    options = {"gap_open": 12, "gap_extend": 1, "end_gaps": "interior", "mode": mode}
    ensemble, theirs = ak.ensemble(a, b, scoring="blosum62", **options), aligner.align(a, b)[0]
    assert ensemble.alignment(theirs).score == theirs.score


def test_foreign_alignments_that_do_not_fit_are_refused():
    aligner, ensemble = Align.PairwiseAligner(), ak.ensemble("AACGT", "ACGTT")
    with pytest.raises(ak.AlignkitError, match="reverse strand"):
        ensemble.alignment(aligner.align("AACGT", "ACGTT", strand="-")[0])
    with pytest.raises(ak.AlignkitError, match="does not match"):
        ensemble.alignment(aligner.align("AACGT", "ACGTA")[0])
    three = AlignIO.read(io.StringIO(">a\nAC\n>b\nAC\n>c\nAC\n"), "fasta")
    with pytest.raises(ak.AlignkitError, match="3 rows"):
        ensemble.alignment(three)
