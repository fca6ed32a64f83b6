"""Files that could lose or gain residues without a word."""

import bz2
import gzip
import lzma
import random

import pytest
from Bio import bgzf

import alignkit as ak
from alignkit.io import read_alignment

A, B = b">a\nMKVLAT\n", b">b\nMKILAT\n"
BOTH = [("a", "MKVLAT"), ("b", "MKILAT")]
GENBANK = (
    "LOCUS       X1  6 bp\nDEFINITION  The\n{}VERSION     X1.1\nORIGIN\n        1 acgtac\n//\n"
)
packers = pytest.mark.parametrize("pack", [gzip.compress, bz2.compress, lzma.compress])


@pytest.fixture
def read(tmp_path):
    def records(content, reader=ak.read_records, name="in"):
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return [(record.name, record.residues) for record in reader(tmp_path / name)]

    return records


@packers
@pytest.mark.parametrize("zeros", [0, 4, 100_000])
def test_padding_between_streams_and_after_them(read, pack, zeros):
    assert read(pack(A) + bytes(zeros) + pack(b"") + pack(B) + bytes(zeros)) == BOTH


@packers
def test_damage_to_a_later_stream_never_loses_it(read, pack):
    first, second = pack(A), pack(B)
    for rest in B, *(second[:end] for end in range(1, len(second))):
        with pytest.raises(ak.AlignkitError, match=r"cut short|damaged"):
            read(first + rest)
    for at in range(len(second)):
        try:
            found = read(first + second[:at] + bytes([second[at] ^ 0x80]) + second[at + 1 :])
        except ak.AlignkitError:
            continue
        assert found == BOTH  # as when the byte was part of a date


def test_bgzip_needs_its_end_block(read, tmp_path):
    residues = "".join(random.Random(1).choices("ACGT", k=300_000))
    with bgzf.BgzfWriter(tmp_path / "whole") as writer:
        writer.write(f">a\n{residues}\n")
    whole = (tmp_path / "whole").read_bytes()
    assert read(whole + whole + gzip.compress(B)) == [("a", residues)] * 2 + BOTH[1:]
    first = whole[: int.from_bytes(whole[16:18], "little") + 1]
    for cut in first, whole[:-28], first + gzip.compress(B):
        with pytest.raises(ak.AlignkitError, match="cut short: bgzip's end block"):
            read(cut)


@pytest.mark.parametrize("mark", "\u2028\u2029\x85\v\f")
@pytest.mark.parametrize(
    "text",
    [
        ">a heat|shock\nMKVLAT\n>b HEAT|SHOCK\nMKILAT",
        ">a|MKV|LAT|>b|MKILAT|",
        ">a|MKV|LAT\n>b|MKILAT\n",
        ">a\nMKV|LAT|>b\nMKILAT\n|",
        "@a heat|shock\nMKVLAT\n+\nIIIIII\n@b\nMKILAT\n+\nIIIIII\n",
        "name,note,seq\na,heat|shock,MKVLAT\nb,,MKILAT\n",
    ],
)
def test_soft_line_breaks(read, text, mark):
    assert read(text.replace("|", mark)) == BOTH


@pytest.mark.parametrize("indent", ["", "    "])
@pytest.mark.parametrize("words", ["ORIGIN region", "ORIGIN", "VERSION 2", "LOCUS  tag", "//"])
def test_a_continued_line_holds_no_keyword(read, words, indent):
    text = GENBANK.format(f"{'':12}{words}\n").replace("\n", f"\n{indent}")
    assert read(indent + text) == read(text) == [("X1.1", "ACGTAC")]


@pytest.mark.parametrize("stated", [12, 5])
@pytest.mark.parametrize("text", ["LOCUS  X1  {} bp\nORIGIN\n", "ID   X1; SV 1; {} BP.\nSQ\n"])
def test_an_entry_must_have_its_stated_length(read, text, stated):
    with pytest.raises(ak.AlignkitError, match=f"6 residues, but its first line says {stated}"):
        read(text.format(stated) + "  acgtac\n//\n")


def test_a_length_that_touches_a_long_name_is_not_checked(read):
    assert read("LOCUS       NODE_1_cov_2.516 bp\nORIGIN\n 1 acgtac\n//\n")[0][1] == "ACGTAC"


def test_a_dot_in_a_read_is_an_uncalled_base(read):
    assert read("@r\nACG.TACGT\n+\nIII!IIIII") == [("r", "ACGNTACGT")]


@pytest.mark.parametrize(
    ("name", "rows", "dotted"),
    [
        ("in", "MKVLAT MKVggLAT", "MKV..LAT MKVggLAT"),
        ("in", "aMK-LAT* MKVgLATkk MKVggLA-", "aMK-..LAT.. .MKVg.LATkk .MKVggLA-.."),
        ("in.a2m", "MKwwVLAT MKVLggAT", "MKwwVL..AT MK..VLggAT"),
        ("in.A3M.gz", "MKwwVLAT MKVLggAT", "MKwwVL..AT MK..VLggAT"),
        ("in.a2m", "MK.wVLAT MKwwVLAT", "MK.wVLAT MKwwVLAT"),
        ("in.fa", "MKwwVLAT MKVLggAT", "MKwwVLAT MKVLggAT"),
    ],
)
def test_a2m_gains_its_dots(read, name, rows, dotted):
    text = "".join(f">r\n{row}\n" for row in rows.split())
    assert [row for _, row in read(text, read_alignment, name)] == dotted.split()
