"""Any bytes give records or an AlignkitError, and no layout changes the records.

ALIGNKIT_FUZZ_ROUNDS=200000 makes a longer run.
"""

import bz2
import gzip
import lzma
import os
import random
import string

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import alignkit as ak
from alignkit.batch.sources import read_pairs
from alignkit.files import unpack
from alignkit.io import read_alignment
from alignkit_matrices.files import read_scores
from files.test_formats import TEXTS

ROUNDS = int(os.environ.get("ALIGNKIT_FUZZ_ROUNDS", "3000"))
TOKENS = [
    *(bytes([byte]) for byte in b'>@+#;*-.,/:"\v \t\r\n\0\x1b\xff09'),
    *b"//|ORIGIN|LOCUS  |SQ |ID   x;|CLUSTAL W|# STOCKHOLM 1.0|#=GS |Name: |Len: ".split(b"|"),
    *(text.encode() for text in ("\u0663", "\xb2", "\ufeff", "\u2028", "\x1c", "9" * 5000)),
]
TABLES = [
    b'"","name","seq"\n"1","x","MKTWLEHRDY"\n"2","y","MKTW.EHR/YF"\n',
    b"x\tMKTWLEHRDY\t10\ny\tMKTWLEHRY\t9\n",
    b"title;;\nclone;heavy\nx;acgtacgtac\ny;acgtacgtaa\n",
    b"sequence\nMKTW\nMRTW\n",
]
seeded = settings(derandomize=True, database=None, deadline=None, max_examples=150)


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("properties") / "input"


def is_read(path, content):
    """Whether it was read. Anything but sound records or a one-line refusal fails the test."""
    path.write_bytes(content)
    try:
        records = list(ak.read_records(path))
        assert records
        assert all(r.name and not set(r.residues) & set(" \t\r\n-.~") for r in records), content
        assert len({len(row) for row in read_alignment(path)}) == 1
    except ak.AlignkitError as error:
        message = str(error)
    else:
        return True
    assert str(path) in message, content
    assert "\n" not in message, content
    return False


def mutated(content, rng):
    for _ in range(rng.randint(1, 5)):
        at, other = rng.randint(0, len(content)), rng.randint(0, len(content))
        piece = rng.choice([b"", rng.choice(TOKENS), rng.randbytes(2), content[other : other + 70]])
        content = content[:at] + piece + content[at + rng.choice([0, 0, 1, 8, 90]) :]
    return content


def test_damaged_files(path):
    rng = random.Random(1)
    seeds = [text.encode() for text in TEXTS.values()]
    seeds += [gzip.compress(seeds[0], mtime=0), TEXTS["fasta"].encode("utf-16"), b"1 ACGT ACGT 8"]
    seeds += [bz2.compress(seeds[0]) * 2, lzma.compress(seeds[0]) * 2, *TABLES]
    outcomes = {is_read(path, mutated(rng.choice(seeds), rng)) for _ in range(ROUNDS)}
    assert outcomes == {True, False}


def pairs_in(path):
    with read_pairs([str(path.with_name("pqr.fa"))], str(path), False) as source:
        assert len(list(source.pairs)) == source.total > 0


@pytest.mark.parametrize(
    ("reader", "seeds"),
    [
        (pairs_in, [b'"","a","b"\n"1","q","r"\n', b"#b\ta\nq\tr\t2\n1\t3\t2\n", b"0 p q\n1 q r"]),
        (
            read_scores,
            [b"# k = 2\n  A  C\nA 1 -1\nC -1 1\n", b"# k = 1\n A C\n1 A 2 -1\n2 C 0 1\n"],
        ),
    ],
    ids=["pairs", "scores"],
)
def test_damaged_lists_and_matrices(path, reader, seeds):
    path.with_name("pqr.fa").write_text(">p\nMK\n>q\nMR\n>r\nMV\n")
    rng, refusals = random.Random(2), []
    for _ in range(rounds := ROUNDS // 5):
        path.write_bytes(mutated(rng.choice(seeds), rng))
        try:
            reader(path)
        except ak.AlignkitError as error:
            refusals.append(str(error))
    assert 0 < len(refusals) < rounds
    assert not [message for message in refusals if "\n" in message]


@seeded
@given(st.lists(st.sampled_from(TOKENS) | st.binary(max_size=6), max_size=30).map(b"".join))
def test_any_bytes(path, content):
    is_read(path, content)


@seeded
@given(
    records=st.lists(
        st.tuples(
            st.text(string.ascii_letters + "0123|_.>é", min_size=1, max_size=9).map("s{}".format),
            st.text("ACDEFGHIKLMNPQRSTVWY", max_size=70),
        ),
        min_size=1,
        max_size=4,
    ),
    width=st.integers(1, 80),
    line=st.sampled_from(["{1}", "  {1} ", "{0} {1}", "{1}\n", "{1}--", "; note\n{1}"]),
    ending=st.sampled_from(["\n", "\r\n", "\r"]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    chunk=st.integers(16, 100),
)
def test_neither_layout_nor_the_size_of_reads_matters(
    path, records, width, line, ending, encoding, chunk
):
    lines = []
    for name, residues in records:
        starts = range(0, len(residues), width)
        lines += [f">{name}", *(line.format(at + 1, residues[at : at + width]) for at in starts)]
    path.write_bytes("\n".join(lines).replace("\n", ending).encode(encoding))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(unpack, "_CHUNK", chunk)
        assert [(record.name, record.residues) for record in ak.read_records(path)] == records
