"""The name of the output file, and closed streams."""

import gzip
import json
import subprocess
import sys
from pathlib import Path

import pytest

LINES = [
    *(f"{name} short.fa" for name in ("align", "sample", "subopt", "reliability", "distance")),
    "plot short.fa",
    "batch short.fa",
    "search short.fa short.fa",
    "evaluate rows.afa",
    "fit rows.afa",
    "matrix blosum62",
    "matrix log-odds rows.afa",
]


@pytest.fixture(autouse=True)
def rows(folder):
    (folder / "rows.afa").write_text(">a\nCPSGCTNFKCA\n>b\nCPTG-NYKKCA\n")


@pytest.mark.parametrize("line", LINES)
def test_a_format_that_nothing_writes_is_refused(command, line):
    for name in "x.xlsx", "x.XLS", "x.bam", "x.npy.gz", "x.jpg", "x.txt.zst", "x.zip":
        command(f"{line} -o {name}", fails=True)
        assert not Path(name).exists()


@pytest.mark.parametrize("line", LINES[5:])
def test_the_format_of_another_command_is_refused(command, line):
    for name in "x.csv", "x.fasta", "x.sto.gz", "x.HTML":
        command(f"{line} -o {name}", fails=True)
        assert not Path(name).exists()


def test_an_extension_is_honoured_in_any_case_and_under_compression(command):
    command("evaluate rows.afa -o x.JSON.gz")
    assert json.loads(gzip.decompress(Path("x.JSON.gz").read_bytes()))["all"]["references"] == 1


@pytest.mark.parametrize("line", ["search short.fa short.fa", "evaluate rows.afa", "matrix pam30"])
@pytest.mark.parametrize("name", ["x.out", "x.txt", "x", "x.json.old"])
def test_an_extension_that_promises_nothing_gets_the_default(command, line, name):
    command(f"{line} -o {name}")
    assert Path(name).read_text() == command(line)


def shell(line):
    script = f'"$0" -m alignkit {line}'
    return subprocess.run(["sh", "-c", script, sys.executable], capture_output=True, text=True)


@pytest.mark.parametrize("line", ["align short.fa", "batch short.fa", "plugins", "--version"])
def test_a_closed_standard_output_is_refused(line):
    done = shell(f"{line} >&-")
    assert (done.returncode, done.stderr.count("\n")) == (2, 1)
    assert "standard output is closed" in done.stderr


def test_a_file_is_written_though_the_standard_streams_are_closed(command):
    assert shell("align short.fa -o c.txt <&- >&- 2>&-").returncode == 0
    assert Path("c.txt").read_text() == command("align short.fa")


def test_messages_stay_out_of_the_result_when_standard_error_is_closed():
    done = shell("align missing.fa 2>&-")
    assert (done.returncode, done.stdout) == (2, "")
