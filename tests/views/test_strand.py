"""Which strand is chosen. The truth holds by construction, with Biopython's reverse complement."""

import warnings
from pathlib import Path

import numpy as np
import pytest
from Bio.Seq import reverse_complement, reverse_complement_rna

import alignkit as ak
from alignkit import plugin
from alignkit.views import strand as evidence
from evolution import DNA, evolved

EVERYDAY = Path(__file__).parent / "everyday"
(REF,) = (record.residues for record in ak.read_records(EVERYDAY / "ref.fa"))
READ = reverse_complement(REF[100:160])


def dna(length, seed):
    return DNA.random(length, np.random.default_rng(seed))


def test_reverse_complement_is_biopythons():
    letters = "ACGTRYSWKMBDHVNacgtryswkmbdhvn"
    assert plugin.reverse_complement(letters) == reverse_complement(letters)
    assert plugin.reverse_complement("GAUuacR") == reverse_complement_rna("GAUuacR")


@pytest.mark.parametrize("strand", ["minus", "both"])
@pytest.mark.parametrize(
    "options",
    [{}, {"mode": "local"}, {"scoring": "unitary"}, {"match": 2, "mismatch": -3}, {"k": 0.5}],
)
def test_a_reversed_read_is_aligned_as_its_reverse_complement(strand, options, backend):
    found = ak.align(REF, READ, strand=strand, backend=backend, **options)
    assert found.strand == found.ensemble.strand == "-"
    assert found.pairs.tolist() == [[100 + j, j] for j in range(60)]
    assert found.rows[1].strip("-") == found.b.residues == REF[100:160]
    assert found.ensemble.views[1].given.residues == READ


def test_python_keeps_the_plus_strand_and_warns():
    with pytest.warns(ak.AlignkitWarning, match="opposite strand.*strand='both'"):
        assert ak.align(REF, READ).strand == "+"
    with pytest.warns(ak.AlignkitWarning, match="opposite strand"):
        assert ak.Aligner().batch([(REF, READ)])["strand"].to_list() == ["+"]
    with warnings.catch_warnings(action="error"):
        assert ak.align(REF, READ, strand="plus").strand == "+"
        for other in (REF[100:160], dna(60, 1), REF[100:160] + READ):
            ak.align(REF, other)


@pytest.mark.parametrize(
    "b",
    [
        REF[40:54],
        "CCYGARGTRCTRCTRCARTG",
        REF[200:260].replace("T", "U"),
        REF[100:200].lower(),
        REF[20:60] + "A" * 200,
        REF[30:70] + dna(400, 2),
    ],
    ids=["primer", "degenerate", "rna", "lower-case", "poly-A", "foreign tail"],
)
def test_each_kind_of_read_finds_its_strand(b):
    turned = reverse_complement_rna(b) if "U" in b else reverse_complement(b)
    for given, strand in (b, "+"), (turned, "-"):
        ensemble = ak.ensemble(REF, given, strand="both")
        assert (ensemble.strand, ensemble.strand_in_doubt) == (strand, False)
        assert ensemble.b.residues == b


@pytest.mark.parametrize("identity", [0.98, 0.85, 0.7])
def test_relatives_find_their_strand(identity):
    rng = np.random.default_rng(3)
    for _ in range(10):
        pair = evolved(DNA, DNA.random(400, rng), identity, rng)
        assert ak.ensemble(pair.a, pair.b, strand="both").strand == "+"
        assert ak.ensemble(pair.a, reverse_complement(pair.b.residues), strand="both").strand == "-"


def test_a_short_exact_inversion_does_not_outweigh_a_distant_whole():
    rng = np.random.default_rng(4)
    a = DNA.random(600, rng)
    b = evolved(DNA, a, 0.75, rng).b.residues + reverse_complement(a[100:150])
    assert ak.ensemble(a, b, strand="both").strand == "+"
    assert ak.ensemble(a, reverse_complement(b), strand="both").strand == "-"


@pytest.mark.parametrize(
    ("a", "b"),
    [
        (REF[:50] + reverse_complement(REF[:50]),) * 2,
        (REF + dna(50, 5) + reverse_complement(REF), READ),
        (REF[:99] + "AT" * 40 + REF[99:], "TA" * 30),
        (REF, reverse_complement(REF[40:46])),
        (REF, "N" * 30),
        (REF, ""),
    ],
    ids=["palindrome", "inverted repeat", "tandem repeat", "hexamer", "unknown", "empty"],
)
def test_an_ambiguous_strand_is_in_doubt(a, b):
    ensemble = ak.ensemble(a, b, strand="both", molecule="dna")
    assert (ensemble.strand, ensemble.strand_in_doubt) == ("+", True)


def test_strangers_are_seldom_turned():
    pairs = [(dna(300, n), dna(10 + n % 90, 1000 + n)) for n in range(400)]
    rows = ak.Aligner(strand="both", scoring="dna").batch(pairs)
    assert (~rows["strand_in_doubt"]).sum() <= 4  # odds of 400 to 1 on each of two strands


def test_a_close_pair_is_decided_by_words_alone(calls):
    aligned = calls(evidence, "_by_aligning")
    assert [ak.ensemble(REF, b, strand="both").strand for b in (REF, READ)] == ["+", "-"]
    assert not aligned


def test_proteins_have_no_strand(globins):
    assert ak.align(*globins, strand="both") == ak.align(*globins)
    assert not ak.ensemble(*globins, strand="both").strand_in_doubt
    assert ak.ensemble(REF, READ, strand="both", molecule="protein").strand == "+"
    with pytest.raises(ak.AlignkitError, match="no minus strand"):
        ak.align(*globins, strand="minus")


@pytest.mark.parametrize("strand", ["minus", "both"])
def test_a_bad_letter_is_named_at_its_own_position(strand):
    with pytest.raises(ak.AlignkitError, match=r"'b', position 3: '\?'"):
        ak.align(REF, "AC?" + READ, strand=strand)


@pytest.mark.parametrize("options", [{}, {"scoring": "dna"}])
def test_a_batch_gives_positions_in_b_as_given(options):
    reads = [REF[160:168][::-1] + READ, REF[:50], "AC?"]  # the first 8 bases all mismatch
    aligner = ak.Aligner(strand="both", mode="local", **options)
    rows = aligner.batch([(REF, b) for b in reads], threshold=0.5)
    assert rows.select("strand", "a_start", "b_start", "b_end", "cigar").rows() == [
        ("-", 100, 8, 68, "60M"),
        ("+", 0, 0, 50, "50M"),
        (None,) * 5,
    ]


def test_the_batch_command_tries_both_strands(program):
    _, out, err = program("batch", EVERYDAY / "ref.fa", EVERYDAY / "reads.fa")
    head, *rows = (line.split("\t") for line in out.splitlines())
    assert [row[head.index("strand")] for row in rows] == ["+", "-", "+", "+"]
    assert "1 of 4 pairs" in err


@pytest.mark.parametrize(
    "command", ["align", "sample", "subopt", "reliability", "distance", "plot -o dots.svg"]
)
def test_every_command_turns_b_and_says_so(run, command):
    assert "minus strand" in run(f"{command} a b", a=[REF], b=[READ]).err
    assert not run(f"{command} a b --strand plus").err


def test_a_command_says_that_the_strand_is_in_doubt(run):
    assert "neither strand" in run("align a b", a=[REF + reverse_complement(REF)], b=[READ]).err


def test_a_tiny_pair_shows_its_doubt_without_a_warning(run):
    printed = run("align a b", a=["GATTACAGCAT"], b=["GATTCCAGAT"])
    assert ("strand in doubt" in printed.out, printed.err) == (True, "")
