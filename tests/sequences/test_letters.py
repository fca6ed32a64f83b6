"""Ambiguity codes, inosine, unknown residues, dots for stops, and chain breaks."""

import random

import numpy as np
import pytest
from Bio.Data.IUPACData import ambiguous_dna_values

import alignkit as ak
from alignkit.batch.sources import read_pairs
from alignkit.cli.main import main
from alignkit.io import read_alignment
from alignkit.plugin import molecule_of
from alignkit_search import search

pytestmark = pytest.mark.filterwarnings("error")

FLANKS = "".join(random.Random(1).choices("ACGT", k=280))
GENE = FLANKS[:40] + "CCTGAGGTGCTACTACAGTG" + FLANKS[40:]
PRIMERS = ["CCYGARGTRCTRCTRCARTG", "CCTGAIGTGCTACTICAGTG", "CCIGAIGTICTACTICAGTG"]


@pytest.fixture
def saved(tmp_path):
    def save(*rows):
        path = tmp_path / "in.fa"
        path.write_text("".join(f">r{number}\n{row}\n" for number, row in enumerate(rows)))
        return path

    return save


@pytest.mark.parametrize("scoring", ["auto", "dna"])
@pytest.mark.parametrize("primer", [*PRIMERS, "ccigargtictiytncartg"])
def test_a_primer_is_placed_and_all_its_letters_fit(primer, scoring):
    found = ak.align(GENE, primer, scoring=scoring)
    assert (found.cigar, found.compatible.tolist()) == ("40D20M240D", [True] * 20)
    assert found.score == ak.align(GENE, primer.upper().replace("I", "N"), scoring=scoring).score
    assert found.rows[1].strip("-") == primer


def test_the_text_shows_that_a_primer_fits(saved, capfd):
    with pytest.raises(SystemExit, match="0"):
        main(["align", str(saved(GENE, PRIMERS[2]))])
    out, err = capfd.readouterr()
    assert "20 of 20 pairs, 4 by an ambiguity code" in out
    assert "||:||:||:|||||:|||||" in out
    assert not err


def test_codes_fit_as_iupac_says():
    values = ambiguous_dna_values | {"I": "ACGT", "U": "T"}
    pairs = [(x, y) for x in values for y in values]
    a, b = map("".join, zip(*pairs, strict=True))
    found = ak.ensemble(a, b, scoring="dna", molecule="dna").alignment(f"{len(a)}M")
    assert found.compatible.tolist() == [bool({*values[x]} & {*values[y]}) for x, y in pairs]


@pytest.mark.parametrize("peptide", ["MKVIAT", "KIWHRMDYVIKS", "GIVGAIAGIVGA", "AIIAII"])
def test_isoleucine_still_shows_a_protein(peptide):
    assert molecule_of(ak.Record(peptide)) == "protein"


@pytest.mark.parametrize(
    ("known", "unknown", "scoring"),
    [
        ("GATTACAGCATGGCTTACGAC", "NNNNnnXNNN", "auto"),
        ("GATTACAGCATGGCTTACGAC", "NNNNNNNNIN", "dna"),
        ("MKTWLEHRDNNNYFVNPICSG", "XXXXXxxXXX", "auto"),
        ("MKTWLEHRDNNNYFVNPICSG", "XXXXXXXXXX", "blosum62"),
    ],
)
def test_unknown_residues_add_no_identity(known, unknown, scoring, backend):
    both, aligner = known[:11] + unknown + known[11:], ak.Aligner(scoring=scoring, backend=backend)
    digits = "1" * 11 + "2" * 10 + "1" * 10
    found = aligner.align(both, both)
    assert (found.digits, found.identity) == (digits, 21 / 31)
    assert aligner.batch([(both, both)] * 2)["identity"].to_list() == [21 / 31] * 2
    assert digits in found.ensemble.sample(20, seed=1).to_polars()["digits"]


@pytest.mark.parametrize("mark", ["/", ":", "/\n", " : "])
def test_chains_are_joined(saved, mark):
    chains = f"MKTWLEHRDY{mark}FVNPICSGQ"
    for pair in (chains, chains), ak.read_records(saved(chains, chains)):
        assert ak.align(*pair).digits == "1" * 19
    assert ak.Aligner(scoring="blosum62").batch([(chains, chains)])["cigar"].item() == "19M"


@pytest.mark.parametrize("letters", ["HEL/:", "ARNDCQEGHILKMFPSTWYV/:"])
def test_a_matrix_that_lists_the_marks_aligns_them(saved, letters):
    aligner = ak.Aligner(scoring=ak.Matrix(letters, 3 * np.eye(len(letters)) - 1))
    text = "HHEL/LEE:HLH"
    for pair in (text, text), tuple(ak.read_records(saved(text, text))):
        assert aligner.align(*pair).rows == (text, text)
        assert aligner.batch([pair])["cigar"].item() == "12M"


def test_the_files_of_a_batch_remember_their_marks(saved):
    aligner = ak.Aligner(scoring=ak.Matrix("HE/", 3 * np.eye(3) - 1))
    with read_pairs([str(saved("HHE/EEH", "HHE/EEH"))], None, paired=True) as source:
        assert aligner.batch(source.pairs)["cigar"].item() == "7M"


def test_a_search_keeps_the_marks_of_a_matrix():
    matrix = ak.Matrix("HEL/", 5 * np.eye(4) - 3, gaps=ak.AffineGaps(7, 2))
    assert search(["HHEL/LEE"], ["LLHHEL/LEEHH"], scoring=matrix)[0].cigar == "8M"


def test_scores_by_position_count_the_marks():
    assert ak.align("ab/cd", "ab:cd", scoring=ak.PairScores(9 * np.eye(5) - 4)).cigar == "5M"


def test_a_chain_break_keeps_its_column(saved):
    rows = read_alignment(saved("MKTW/FVN", "MK-W-FVN"))
    assert [row.residues for row in rows] == ["MKTW-FVN", "MK-W-FVN"]


@pytest.mark.parametrize("text", ["GATTACAGA/GATTACAGG", "HBA: MKTWLEHRDY", "A:MKTWLEHRDY"])
def test_a_variant_or_a_label_is_no_chain_break(text):
    with pytest.raises(ak.AlignkitError, match=r"'[/:]' is not"):
        ak.align(text, text)


@pytest.mark.parametrize("order", [1, -1])
def test_a_dot_in_an_unaligned_protein_is_a_stop(saved, order):
    rows = ["MKTWLEHRDYFVNPICSG", "MKTWLEHR.YFVNPICS"][::order]
    a, b = list(ak.read_records(saved(*rows)))[::order]
    assert (b.residues, ak.align(a, b).cigar) == ("MKTWLEHR*YFVNPICS", "17M1D")


def test_a_dot_in_an_alignment_is_a_gap(saved):
    assert [x.residues for x in ak.read_records(saved("MK.WLE", "M-TWLE"))] == ["MKWLE", "MTWLE"]
    assert read_alignment(saved("MK.WLE", "MKTWLE"))[0].residues == "MK.WLE"


def test_a_dot_that_could_be_either_draws_a_warning(saved):
    with pytest.warns(ak.AlignkitWarning, match="if it is a stop, write"):
        assert list(map(len, ak.read_records(saved("MKTWLE", "MK.WLE")))) == [6, 5]
    with pytest.warns(ak.AlignkitWarning, match="if it is a stop, write"):
        assert len(ak.align("MKTWLE", "MK.WLE").b) == 5
