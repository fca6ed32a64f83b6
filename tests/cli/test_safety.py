import csv
import io
import os
import pty
import subprocess
import sys
from pathlib import Path

import polars as pl
import pytest

import alignkit as ak
from alignkit.io import whole_file, write_parquet

ALIGNKIT = [sys.executable, "-m", "alignkit"]
TEXT_FORMATS = [
    "text",
    "json",
    "fasta",
    "clustal",
    "stockholm",
    "emboss",
    "sam",
    "paf",
    "tsv:alignments",
]


def drafts():
    return list(Path().glob(".*.part"))


@pytest.mark.parametrize("name", TEXT_FORMATS)
def test_control_characters_never_reach_the_output(command, name):
    Path("x.fa").write_text(">a\x1b[2J\u202eb c\x1b]0;d\x07\x9b\nMKVLE\n>z\nMKILE\n", "utf-8")
    text = command("align x.fa --format", name)
    assert "2J" in text
    assert text.replace("\n", "").replace("\t", "").isprintable()


@pytest.mark.parametrize("name", ["=1+1", "+1", "-1+A1", "@SUM(A1)", '"=1+1"', "a,=1"])
@pytest.mark.parametrize(("table", "dialect"), [("tsv", "excel-tab"), ("csv", "excel")])
def test_names_are_no_formulas_in_a_spreadsheet(command, name, table, dialect):
    Path("x.fa").write_text(f">{name}\nMKVLE\n>z\nMKILE\n")
    text = command(f"align x.fa --format {table}:alignments")
    (row,) = csv.DictReader(io.StringIO(text), dialect=dialect)
    assert row["a_name"] == ("'" + name if name[0] in "=+-@" else name)


def test_a_failure_leaves_the_old_file_and_no_draft(command, monkeypatch):
    Path("x.json").write_text("old")
    seen = []

    def fail_while_working(*_):
        seen.extend(drafts())
        raise ak.AlignkitError("no more")

    monkeypatch.setattr(ak.Ensemble, "mea", fail_while_working)
    assert "no more" in command("align short.fa -o x.json", fails=True)
    assert seen
    assert (Path("x.json").read_text(), drafts()) == ("old", [])


def test_a_link_is_followed_and_permissions_stay():
    Path("real").touch(0o600)
    Path("link").symlink_to("real")
    with whole_file("link") as stream:
        stream.write(b"new")
    assert Path("link").is_symlink()
    assert (Path("real").read_text(), Path("real").stat().st_mode & 0o777) == ("new", 0o600)


@pytest.mark.parametrize(
    ("output", "cause"),
    [
        ("no/x.fa", "No such file"),
        (".", "Is a directory"),
        ("new/", "Is a directory"),
        ("", "no name"),
        ("./short.fa", "overwrite the input"),
    ],
)
def test_unusable_outputs_are_refused(command, output, cause):
    assert cause in command("align short.fa -o", output, fails=True)


@pytest.mark.parametrize(
    "line", ["align --given", "sample --reference", "plot --format svg --draw"]
)
def test_a_supplied_alignment_is_not_overwritten(command, line):
    Path("mine").write_text("10M1D")
    assert "overwrite the input" in command(f"{line} mine short.fa -o mine", fails=True)
    assert Path("mine").read_text() == "10M1D"


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs a device that is always full")
@pytest.mark.parametrize("name", ["parquet", "tsv"])
def test_a_full_disk_gets_one_line(command, name):
    line = f"sample short.fa -n 1000000000 -o /dev/full --format {name}"
    assert "No space left" in command(line, fails=True)


def test_a_part_of_a_parquet_stream_never_passes_for_the_whole():
    def frames():
        yield pl.DataFrame({"x": [1, 2]})
        raise ak.AlignkitError("no more")

    with pytest.raises(ak.AlignkitError, match="no more"):
        write_parquet(frames(), stream := io.BytesIO(), {})
    with pytest.raises(pl.exceptions.ComputeError):
        pl.read_parquet(stream.getvalue())


def test_a_pair_too_large_is_refused_with_the_option(command):
    complaint = command("align globins.fasta --backend numpy --memory 10kB", fails=True)
    assert "raise it with --memory" in complaint


@pytest.mark.parametrize(
    ("flags", "no_color", "expected"),
    [([], "", b"\x1b["), ([], "1", b"confidence"), (["--format", "parquet"], "", b"--output")],
)
def test_on_a_terminal(flags, no_color, expected):
    ours, theirs = pty.openpty()
    environment = os.environ | {"TERM": "xterm", "NO_COLOR": no_color}
    subprocess.run(
        [*ALIGNKIT, "align", "short.fa", *flags], stdout=theirs, stderr=theirs, env=environment
    )
    os.close(theirs)
    shown = os.read(ours, 1 << 16)
    os.close(ours)
    assert expected in shown
    assert (b"\x1b[1;38" in shown) == (expected == b"\x1b[")
