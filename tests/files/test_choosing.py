"""Which two sequences a command takes, and which objects Python takes."""

import gzip
import io
import sys
from pathlib import Path

import click
import pytest
from Bio.Seq import MutableSeq, Seq
from Bio.SeqRecord import SeqRecord

import alignkit as ak
from alignkit.cli import pair_input, run

FILES = {
    "one": ">x\nAA\n",
    "joined": ">x\nAA>y\nCC\n",
    "two": ">x\nAA\n>y\nCC\n",
    "many": ">sp|P69905|HBA_HUMAN\nAA\n>X55053.1\nCC\n>twin\nGG\n>twin\nTT\n>bad\nNot known\n",
}


@click.command()
@pair_input
def show(pair):
    print(*(record.residues for record in pair))


@pytest.fixture
def chosen(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(gzip.compress(b">p\nW\n>q\nY"))))
    for name, text in FILES.items():
        Path(name).write_text(text)

    def choose(words):
        with pytest.raises(SystemExit) as stopped:
            run(show, "alignkit", words.split())
        return stopped.value.code, "".join(capsys.readouterr()).removesuffix("\n")

    return choose


@pytest.mark.parametrize(
    ("words", "residues"),
    [
        ("two", "AA CC"),
        ("two -a y", "CC AA"),
        ("two -b x", "CC AA"),
        ("one two -b y", "AA CC"),
        ("many -a X55053 -b P69905", "CC AA"),
        ("many -a HBA_HUMAN -b 4", "AA TT"),
        ("", "W Y"),
        ("one - -b q", "AA Y"),
    ],
)
def test_choices(chosen, words, residues):
    assert chosen(words) == (0, residues)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("one", "holds only one sequence"),
        ("joined", "a '>' must begin its line"),
        ("many", "choose two with -a NAME -b NAME"),
        ("one two", "choose one with -b NAME"),
        ("many -a 1 -b twin", "records 3 and 4 both answer to 'twin'"),
        ("many -a 1 -b x55053.2", "did you mean 'X55053.1'?"),
        ("many -a 1 -b bad", "many, record 'bad', position 1"),
        ("absent", "cannot read absent"),
        (".", "cannot read ."),
        ("- -", "only one of the files"),
        ("--max-unpacked 5", "unpacks to more than the limit of 5 bytes"),
    ],
)
def test_refusals_take_one_line(chosen, words, message):
    status, said = chosen(words)
    assert status == 2
    assert message in said
    assert "\n" not in said


def scikit_bio(text):
    return pytest.importorskip("skbio").DNA(text, metadata={"id": "named"})


def biotite(text):
    return pytest.importorskip("biotite.sequence").NucleotideSequence(text)


def biopython(text):
    return SeqRecord(Seq(text), "named")


@pytest.mark.parametrize("make", [str, str.encode, Seq, MutableSeq, biopython, scikit_bio, biotite])
def test_sequence_objects(make):
    record = ak.ensemble(make("ACGTTGCA"), "ACGT").a
    assert record.residues == "ACGTTGCA"
    assert record.name == ("named" if make in (biopython, scikit_bio) else "a")


@pytest.mark.parametrize(
    ("a", "message"),
    [
        (None, "of type NoneType"),
        (Seq(None, 9), "no readable residues"),
        (__file__, "a file's name"),
        (Path("absent.fasta"), "a file's name"),
        ("MKVLEEFPQWILK", "'a' is a protein but sequence 'b' is DNA"),
    ],
    ids=range(5),
)
def test_what_cannot_be_aligned_with_dna(a, message):
    with pytest.raises(ak.AlignkitError, match=message):
        ak.align(a, "ACGTTGCAGGCT")
