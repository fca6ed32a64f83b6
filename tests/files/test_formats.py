"""Each format, clean and as people save it, against Biopython."""

import bz2
import gzip
import io
import lzma
import pickle
import re
import textwrap
import warnings
from pathlib import Path

import pytest
from Bio import Align, SeqIO
from Bio.Seq import Seq
from Bio.SeqRecord import SeqRecord

import alignkit as ak
from alignkit.io import read_alignment

PUBLIC = Path(__file__).parents[3] / "shared/data/formats"
ROWS = {
    "first": "MKVLAAGIVG--LLLAQWERTYHNPCDSF" * 4 + "MKV",
    "second": "MRVL-AGLVGEELLLSQW--TYHNPCESY" * 4 + "M-V",
}
EXPECTED = [(name, row.replace("-", "")) for name, row in ROWS.items()]


def by_biopython(format_name):
    aligned = format_name in ("clustal", "stockholm")
    records = [
        SeqRecord(Seq(row), name, name, "a protein", annotations={"molecule_type": "protein"})
        for name, row in (ROWS.items() if aligned else EXPECTED)
    ]
    for record in records:
        record.letter_annotations["phred_quality"] = [31] * len(record)  # written as '@'
    SeqIO.write(records, text := io.StringIO(), format_name)
    return text.getvalue()


def uniprot():
    return "".join(
        f"ID   {name.upper()}_HUMAN   Reviewed;   {len(row)} AA.\nAC   {name}; Q00001;\n"
        f"DE   RecName: Full=A protein;\nSQ   SEQUENCE   {len(row)} AA;  1 MW;  0A CRC64;\n"
        + textwrap.indent(textwrap.fill(" ".join(textwrap.wrap(row, 10)), 66), "     ")
        + "\n//\n"
        for name, row in EXPECTED
    )


def msf():
    text = "PileUp\n\n MSF: 119  Type: P  Check: 0 ..\n\n"
    text += "".join(f" Name: {name} oo  Len: 119  Check: 0  Weight: 1.0\n" for name in ROWS)
    text += "\n//\n"
    for at in range(0, 119, 50):
        text += f"\n        {at + 1}        {at + 50}\n"
        for name, row in ROWS.items():
            piece = row[at : at + 50].replace("-", ".")
            text += f"{name:8}{' '.join(textwrap.wrap(piece, 10))}\n"
    return text


def emboss():
    text = "# Program: needle\n\n# Aligned_sequences: 2\n# 1: first\n# 2: second\n# Length: 119\n"
    for at in range(0, 119, 50):
        top, bottom = (
            f"{name:13} {len(row[:at].replace('-', '')) + 1:6} {row[at : at + 50]} "
            f"{len(row[: at + 50].replace('-', '')):6}"
            for name, row in ROWS.items()
        )
        text += f"\n{top}\n{'|:. |':>26}\n{bottom}\n"
    return text + "\n#-------\n"


TEXTS = {
    name: by_biopython(name)
    for name in ("fasta", "genbank", "embl", "fastq", "clustal", "stockholm")
} | {"uniprot": uniprot(), "msf": msf(), "emboss": emboss()}

SAVED = {
    "clean": str.encode,
    "gzip": lambda text: gzip.compress(text.encode()),
    "gzip in blocks": lambda text: b"".join(
        gzip.compress(t.encode()) for t in (text[:9], text[9:])
    ),
    "bzip2": lambda text: bz2.compress(text.encode()),
    "xz": lambda text: lzma.compress(text.encode()),
    "gzip of UTF-16": lambda text: gzip.compress(text.encode("utf-16")),
    "UTF-8 with a mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "UTF-16 with no mark": lambda text: text.encode("utf-16-be"),
    "UTF-32": lambda text: text.encode("utf-32"),
    "Windows": lambda text: f"Protéines\n{text}\x1a".replace("\n", "\r\n").encode("cp1252"),
    "old Mac": lambda text: text.replace("\n", "\r").encode(),
    "no last line end": lambda text: text.rstrip().encode(),
    "blank lines": lambda text: f"\n\n{text}".replace("\n", "\n \n").encode(),
    "no blank lines": lambda text: re.sub(r"\n\s*\n", "\n", text).encode(),
    "indented": lambda text: textwrap.indent(text, " \t").encode(),
    "trailing spaces": lambda text: text.replace("\n", " \t\n").encode(),
    "hard spaces": lambda text: text.replace(" ", "\xa0").encode(),
    "title": lambda text: f"Two proteins, 3 May 2024\n\n{text}".encode(),
    "comments": lambda text: f"# mine\n; old\n{text}# the end\n".encode(),
    "code fence": lambda text: f"```\n{text}```\n".encode(),
    "colours": lambda text: re.sub(r"(?m)^.+", "\x1b[1;31m\\g<0>\x1b[m\x1b[K", text).encode(),
}


def read(path):
    return [(record.name, record.residues) for record in ak.read_records(path)]


@pytest.mark.parametrize("saved", SAVED)
@pytest.mark.parametrize("format_name", TEXTS)
def test_a_file_reads_the_same_however_it_was_saved(tmp_path, format_name, saved):
    (path := tmp_path / "no-telling.txt").write_bytes(SAVED[saved](TEXTS[format_name]))
    assert read(path) == EXPECTED


@pytest.mark.parametrize("format_name", ["clustal", "stockholm", "msf", "emboss"])
def test_alignments_keep_their_gaps(tmp_path, format_name):
    (path := tmp_path / "rows").write_text(TEXTS[format_name])
    assert {row.name: row.residues.replace(".", "-") for row in read_alignment(path)} == ROWS


@pytest.mark.parametrize("format_name", TEXTS)
def test_repeated_names_stay_apart(tmp_path, format_name):
    (path := tmp_path / "twins").write_text(TEXTS[format_name].replace("second", "first"))
    assert read(path) == [("first", residues) for _, residues in EXPECTED]


@pytest.mark.parametrize("format_name", ["fasta", "genbank", "embl", "fastq", "uniprot"])
def test_descriptions_are_kept(tmp_path, format_name):
    (path := tmp_path / "described").write_text(TEXTS[format_name])
    assert [record.description.lower() for record in ak.read_records(path)] == ["a protein"] * 2


@pytest.mark.parametrize("format_name", sorted(TEXTS.keys() - {"fasta"}))
def test_a_file_cut_short_is_refused(tmp_path, format_name):
    text = TEXTS[format_name]
    (path := tmp_path / "cut").write_text(text[: text.upper().rindex("MRVL") + 2])
    with pytest.raises(ak.AlignkitError, match=re.escape(str(path))):
        read(path)


FOLDERS = {
    "Clustalw": "clustal",
    "Fasta": "fasta-pearson",
    "GenBank": "genbank",
    "Quality": "fastq",
    "Stockholm": "stockholm",
    "msf": "msf",
}
EXCEPTIONS = {"clustalw.a2m": "fasta", "clustalw.fa": "fasta", "aster_blast.pro": "fasta-blast"}


@pytest.mark.skipif(not PUBLIC.exists(), reason="needs Biopython's test files")
@pytest.mark.parametrize("folder", FOLDERS)
def test_public_files_give_what_biopython_reads(folder):
    paths = list((PUBLIC / folder).iterdir())
    assert paths
    for path in paths:
        opener = gzip.open if path.suffix == ".gz" else open
        with opener(path, "rt") as file, warnings.catch_warnings(action="ignore"):
            if folder == "msf":  # SeqIO refuses a header that gives a wrong length
                theirs = Align.read(file, "msf").sequences
            else:
                theirs = list(SeqIO.parse(file, EXCEPTIONS.get(path.name, FOLDERS[folder])))
        assert read(path) == [(r.id, re.sub("[-.]", "", str(r.seq))) for r in theirs], path


def test_fastq_qualities_stay_with_their_residues(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("x.fq").write_text("@wrapped\nACGT\nAC\n+\n@I5\n+#!\n@gapped\nAC-GT\n+\n12345\n")
    wrapped, gapped = ak.read_records("x.fq")
    assert (wrapped.qualities, gapped.residues, gapped.qualities) == ("@I5+#!", "ACGT", "1245")
    assert pickle.loads(pickle.dumps(wrapped)).qualities == "@I5+#!"
    assert wrapped == ak.Record("ACGTAC", "wrapped", source="x.fq")
