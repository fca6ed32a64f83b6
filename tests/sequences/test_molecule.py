"""Stating the molecule, guessing it, and saying when the guess is close."""

import io
import json
import pickle

import polars as pl
import pytest

import alignkit as ak

pytestmark = pytest.mark.filterwarnings("error::alignkit.AlignkitWarning")

PEPTIDE, PROTEIN = "ACGTNGCAT", "MKWLACGTNGCATEEF"
SILKS = "GAGAGSGAGAGTGAGAGAGAGAGS", "GAGAGSGAGAGYGAGAGSGAGAGS"
DNA = "GATTACAGCATGGCTTACGACCTGAAGTCCGATGC"
FAMILY = [PROTEIN, "MKWLGATTACAGCATGGCEEF", "MRWLACGSNGCATDEF", "GATTACAGCATGGC"]


def molecule(a, b, **options):
    return ak.ensemble(a, b, **options).model.scoring.molecule


@pytest.mark.parametrize(("pair", "cigar"), [((PEPTIDE, PROTEIN), "4I9M3I"), (SILKS, "24M")])
def test_proteins_of_few_letters(pair, cigar):
    assert ak.align(*pair, molecule="protein").cigar == cigar
    with pytest.warns(ak.AlignkitWarning, match="read as protein.*molecule='dna'") as caught:
        assert (molecule(*pair), molecule(*pair[::-1])) == ("protein", "protein")
    assert caught[0].filename == __file__


@pytest.mark.parametrize("name", ["dna", "RNA"])
def test_the_option_overrides_the_guess(name):
    assert molecule(*SILKS, molecule=name) == "nucleotide"
    assert molecule(DNA, DNA, molecule="protein") == "protein"


@pytest.mark.parametrize(
    ("a", "b"),
    [
        (DNA, DNA.replace("T", "U").lower()),
        (DNA, "ACG"),
        (DNA, "CCYGARGTRCTRCTRCARTG"),
        ("CCYGARGTRCTRCTRCARTG", "GGNTAYGGNCARGAYGT"),
        ("GTGYCAGCMGCCGCGGTAA", "GGACTACHVGGGTWTCTAAT"),
        ("GATTACA", "GATACA"),
        ("CA" * 20, "CA" * 17),
        (DNA + "N" * 200, DNA[:12] + "N" * 40),
    ],
)
def test_ordinary_dna_and_primers_draw_no_warning(a, b):
    assert molecule(a, b) == "nucleotide"


@pytest.mark.parametrize("pair", [("ACG", "AG"), ("GAGAGAGAGA", "GAGAGAGA")])
def test_a_close_guess_of_dna_is_said(pair):
    with pytest.warns(ak.AlignkitWarning, match="read as DNA.*molecule='protein'"):
        assert molecule(*pair) == "nucleotide"


@pytest.mark.parametrize(
    ("options", "complaint"),
    [
        ({}, "'b' is a protein but sequence 'a' is DNA"),
        ({"molecule": "peptide"}, "must be 'auto', 'protein', 'dna' or 'rna'"),
        ({"molecule": "dna", "scoring": "blosum62"}, "'blosum62' is for proteins"),
        ({"molecule": "dna", "scoring": "gonnet"}, "'gonnet' is for proteins"),
        ({"molecule": "protein", "scoring": "dna"}, "'dna' is for nucleotides"),
        ({"molecule": "dna"}, "'L' is not a nucleotide"),
    ],
)
def test_contradictions_are_refused(options, complaint):
    with pytest.raises(ak.AlignkitError, match=complaint):
        ak.align(DNA, PROTEIN, **options)


def test_a_series_takes_the_option():
    assert molecule(DNA, DNA, scoring="gonnet", molecule="protein") == "protein"


def test_a_pickle_from_before_the_option_loads():
    state = ak.Aligner(scoring="blosum62", mode="local").__getstate__()
    del state["molecule"]
    old = ak.Aligner.__new__(ak.Aligner)
    old.__setstate__(state)
    assert (old.molecule, old.align(PROTEIN, PROTEIN).cigar) == (None, "16M")
    assert pickle.loads(pickle.dumps(ak.Aligner(molecule="rna"))).molecule == "nucleotide"


@pytest.mark.parametrize("command", ["align", "distance", "sample", "batch"])
def test_commands_warn_once_and_take_the_flag(run, command):
    (line,) = run(f"{command} p", p=SILKS).err.splitlines()
    assert line.startswith("alignkit: warning:")
    assert line.endswith("--molecule dna")
    assert "warning" not in run(f"{command} p --molecule protein").err


@pytest.mark.parametrize("more", ["", "--threads 2"])
def test_a_file_of_proteins_holds_only_proteins(run, more):
    printed = run(f"batch p {more}", p=FAMILY)
    rows = pl.read_csv(io.StringIO(printed.out), separator="\t")
    assert rows["error"].null_count() == 6
    assert rows["cigar"][4] == "4D14M3D"
    assert printed.err.count("\n") == 1


def test_a_pair_picked_from_such_a_file(run):
    found = json.loads(run("align p -a p1 -b p3 --format json", p=FAMILY).out)
    assert found["alignment"]["cigar"] == "4D14M3D"


def test_real_dna_in_a_file_of_proteins_is_still_refused(run):
    assert "3 of 6 pairs failed" in run("batch p", p=[*FAMILY[:3], DNA]).err


def test_a_search_takes_the_molecule_from_the_flag_or_the_files(run):
    pytest.importorskip("alignkit_search._scan", reason="built without a compiler")
    files = {"q": [PEPTIDE], "d": FAMILY[::-1]}
    stated = run("search q d --format blast6 --no-mask --molecule protein", **files)
    assert stated.out.startswith("q0\td3\t100")
    assert run("search q d --format blast6 --no-mask").out == stated.out
