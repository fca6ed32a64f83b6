"""Residues as people type and paste them, and what cannot be read without guessing."""

import gzip
import itertools
import lzma
import tracemalloc

import pytest

import alignkit as ak
from alignkit.io import read_alignment, unpack_limit


@pytest.fixture
def saved(tmp_path):
    def save(content):
        path = tmp_path / "my seq.txt"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return save


@pytest.mark.parametrize("header", [">x\n", ""])
@pytest.mark.parametrize(
    "body",
    [
        "MKVLAAGIVGLLLAQW",
        "mkvlaagivg\nlllaqw*\n",
        "MKVLA AGIVG\tLLLAQ W *",
        "MK-VL..AAGIV~G\u2013LLLAQW*--",
        "  1 MKVLAAGIVG 10\n 11 LLLAQW     16\n",
        "        10\nMKVLAAGIVG LLLAQW",
        "        10         20\nMKVLAAGIVG LLLAQW",
        "MKVLAAGIVG\n\nlllaqw",
        "1MKVLAAGIVG10\n11LLLAQW16",
        "MKVLAAGIVG ; signal\n# mature\nLLLAQW\n//\n",
        "ORIGIN\n        1 mkvlaagivg lllaqw\n//\n",
        "5'-MKVLAAGIVGLLLAQW-3\u2032\n",
        "MKVLAAGIVG\u200bLLL\xadAQW",
    ],
)
def test_only_the_residues_count(saved, header, body):
    (record,) = ak.read_records(saved(header + body))
    assert (record.name, record.residues.upper()) == (header[1:2] or "my_seq", "MKVLAAGIVGLLLAQW")


@pytest.mark.parametrize(
    "title", ["My protein", "HUMAN GLOBIN", "Sample 2:", "Alpha chain", "Sequence 1"]
)
def test_a_title_above_bare_sequence(saved, title):
    (record,) = ak.read_records(saved(f"{title}\n\nMKVLAAGIVGLLLAQW\nMK"))
    assert (record.description, record.residues) == (title, "MKVLAAGIVGLLLAQWMK")


def test_headers_that_a_spreadsheet_quoted(saved):
    records = ak.read_records(saved('">a one, ""two"""\r\nMK\r\n">b x, y"\t\r\nMV\r\n'))
    assert [(r.name, r.description, r.residues) for r in records] == [
        ("a", 'one, "two"', "MK"),
        ("b", "x, y", "MV"),
    ]


@pytest.mark.parametrize("header", ["short", "long " * 20])
@pytest.mark.parametrize("body", ["acgtacgtac\nACGTACGTAC\nAC", "; note\nACGTACGTAC\n\nAcgt"])
def test_masked_residues_are_not_taken_for_words(saved, header, body):
    (record,) = ak.read_records(saved(f">{header}\n{body}\n"))
    assert record.residues == "".join(body.removeprefix("; note").split())


def test_headers(saved):
    records = ak.read_records(saved(">a x>y\r\nAC\r\n> b\r\nGT\n>\nCC\n>empty\n\ufeff>é\naA"))
    assert [(r.name, r.description, r.residues) for r in records] == [
        ("a", "x>y", "AC"),
        ("b", "", "GT"),
        ("record_3", "", "CC"),
        ("empty", "", ""),
        ("é", "", "aA"),
    ]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "holds no sequence"),
        ("# nothing\n", "holds no sequence"),
        (">a\nMKV\nSecond protein\nMKV", "record 'a', position 4: 'Second protein' looks like"),
        (">a\nMKVLAAGIVG\n\nend of list", "record 'a', position 11: 'end of list' looks like"),
        (">a\nQuery  1  MKV  3", "record 'a', position 1: 'Query  1  MKV  3' looks like"),
        (">a\nMKVLAAGIVG\n\nThanks\n", "record 'a', position 11: 'Thanks' looks like"),
        (f">a {'word ' * 14}\ncds\nACGTACGTAC", "record 'a', position 1: 'cds' looks like"),
        (f">a {'word ' * 14}\nchain A\nMKVLAAGIVG", "position 1: 'chain A' looks like"),
        (">a x,\npartial cds\nACGTACGTACGT", "position 1: 'partial cds' looks like"),
        (">a\nMKV>b\nMRV", "record 'a', position 4: a '>' must begin its line"),
        ("ALPHA CHAIN\nMKVLAAGIVGLLLAQW", "position 1: 'ALPHA CHAIN' looks like"),
        ("Hba\nMKVLAAGIVGLLLAQW", "position 1: 'Hba' looks like"),
        (">a\nMet Lys Val", "record 'a', position 1: .* not one-letter residues"),
        (">a\nAC-GT\u0410C", r"record 'a', position 5: .*U\+0410.* is not a residue"),
        ("ACGTACGTACGT\n>b\nACGT", "residues come before the first '>'"),
        ("my sample\nACGTACGTACGTACGTAAAC", "position 1: 'my sample' looks like words"),
        ("3'-ACGT-5'", "position 1 would be '3'"),
        (f">a {'ACGT' * 9}\n>b\nACGT", "'a' has residues on its '>' line"),
        ("MKV,", "is not FASTA, .* position 4 would be ','"),
        ("@r\nACGT\n+\nIII\n", "record 'r' has 4 residues but 3 qualities"),
        ("LOCUS   X  9 bp\nCONTIG  join(Y:1..9)\n//\n", "'X' has annotation but no sequence"),
        (">P1;CRAB\nalpha crystallin\nMDITIHNPLI*", "looks like PIR"),
        (" 2 4\nalpha     ACGT\nbeta      ACGA", "looks like PHYLIP"),
        ("<!DOCTYPE html>\n<html>", "looks like HTML"),
        (b"{\\rtf1\\ansi >a", "rich text"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "binary data"),
        (gzip.compress(b">a\nACGT")[:-6], "cut short"),
        (lzma.compress(b">a\nACGT")[:20] + bytes(40), "damaged"),
    ],
    ids=itertools.count(),
)
def test_a_refusal_names_the_file_and_the_cause(saved, content, message):
    with pytest.raises(ak.AlignkitError, match=f"my seq.txt.*{message}"):
        list(ak.read_records(saved(content)))


@pytest.mark.parametrize(("body", "where"), [("MKV?LA", r"4: '\?'"), ("MKVL0AW", "5: '0'")])
def test_a_typo_is_not_dropped_but_refused_with_its_position(saved, body, where):
    a, b = ak.read_records(saved(f">P1\nMKVLAW\n>P2\n{body}"))
    with pytest.raises(ak.AlignkitError, match=f"my seq.txt, record 'P2', position {where}"):
        ak.align(a, b, scoring="blosum62")


@pytest.mark.parametrize(
    ("text", "rows"),
    [
        (">a\nMk-V*\n>b\nM.LV\n", ["Mk-V", "M.LV"]),
        (">a\nM*V*-\n>b\nMKVLA\n", ["M*V--", "MKVLA"]),
    ],
)
def test_a_final_stop_leaves_an_alignment_in_step(saved, text, rows):
    assert [row.residues for row in read_alignment(saved(text))] == rows


def test_ragged_rows_are_no_alignment(saved):
    with pytest.raises(ak.AlignkitError, match="'b' has 2 columns but 'a' has 3"):
        read_alignment(saved(">a\nA-C\n>b\nAC"))


def test_a_compressed_file_stops_at_its_limit(saved):
    path = saved(gzip.compress(b">a\n" + b"A" * 10**6))
    with unpack_limit("500kB"), pytest.raises(ak.AlignkitError, match=r"500 kB.*--max-unpacked"):
        list(ak.read_records(path))
    assert [len(record) for record in ak.read_records(path)] == [10**6]


def test_a_bomb_is_stopped_by_default(saved):
    path = saved(gzip.compress(b">a\n") + gzip.compress(b"A" * 10**7) * 1000)
    with pytest.raises(ak.AlignkitError, match="limit of 100 MB"):
        list(ak.read_records(path))


@pytest.mark.parametrize("entry", [">r\n{}\n", "@r\n{0}\n+\n{0}\n", "LOCUS  r\nORIGIN\n{}\n//\n"])
def test_records_stream(saved, entry):
    path = saved(entry.format("ACGT" * 2500) * 2000)
    tracemalloc.start()
    try:
        assert sum(map(len, ak.read_records(path))) == 20_000_000
        assert tracemalloc.get_traced_memory()[1] < 5_000_000
    finally:
        tracemalloc.stop()
