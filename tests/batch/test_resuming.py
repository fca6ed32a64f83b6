"""Shards: their contract, finishing a folder, and refusing to mix two batches."""

import gzip
import random
import shutil
import signal
import subprocess
import sys
import time
import tracemalloc
from pathlib import Path

import polars as pl
import pytest
from polars.testing import assert_frame_equal

from contracts import check_parquet

STORED = Path(__file__).parent / "data"


def shards(folder):
    return sorted(Path(folder).glob("*.parquet"))


@pytest.mark.parametrize("more", ["", "--optimal-score --confidence"])
def test_shards_keep_their_contract(proteins, batch, more):
    proteins(3)
    batch(f"p.fa -o out --shard-size 2 {more}")
    assert [check_parquet(path, "batch-2")["shard"] for path in shards("out")] == [0, 1]
    assert [pl.read_parquet(path)["pair"].to_list() for path in shards("out")] == [[0, 1], [2]]


@pytest.mark.parametrize(("folder", "schema"), [(".", "batch-1"), ("version-2", "batch-2")])
def test_a_stored_shard_keeps_its_contract(folder, schema):
    (path,) = shards(STORED / folder)
    assert check_parquet(path, schema)["pairs"] == pl.read_parquet(path).height


@pytest.fixture
def begun(tmp_path, monkeypatch):
    """Shard 0 of 2, as version 1 wrote it with BLOSUM62, fitted1 and the default scoring."""
    shutil.copytree(STORED / "begun-in-version-1", tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)


@pytest.mark.usefixtures("begun")
@pytest.mark.parametrize("name", ["blosum62", "fitted1"])
def test_a_folder_of_version_1_is_finished_in_that_version(batch, name):
    line = f"p.fa --scoring {name} --shard-size 2 -o"
    assert "2 of 3 pairs were already" in batch(f"{line} {name}").err
    assert [check_parquet(path, "batch-1")["shard"] for path in shards(name)] == [0, 1]
    batch(f"{line} new")
    new = pl.read_parquet("new").drop(
        "aligned_pairs", "looks_unrelated", "strand", "strand_in_doubt"
    )
    assert_frame_equal(pl.read_parquet(name), new, abs_tol=1e-4)


@pytest.mark.usefixtures("begun")
def test_rows_of_an_earlier_default_are_not_added_to(batch):
    refusal = batch("p.fa -o auto --shard-size 2 --scoring auto", status=2).err
    assert "begun by an earlier alignkit, whose default scoring" in refusal
    assert len(shards("auto")) == 1


@pytest.mark.parametrize("pairing", ["", "--paired"])
def test_only_what_is_missing_is_made(proteins, batch, pairing):
    proteins(18 if pairing else 5)
    line = f"p.fa -o out --shard-size 2 {pairing}"
    batch(line)
    whole, paths = pl.read_parquet("out"), shards("out")
    for lost in (0, 2, 4):
        paths[lost].unlink()
    kept = [path.stat().st_ino for path in shards("out")]
    Path("p.fa").write_bytes(gzip.compress(Path("p.fa").read_bytes()))  # the same records
    assert "4 of" in batch(f"{line} --threads 2 --memory 1GB --temperature 1.0").err
    assert pl.read_parquet("out").equals(whole)
    assert [path.stat().st_ino for path in paths[1::2]] == kept


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("p.fa --gap-open 5", "with other options"),
        ("p.fa --scoring blosum50", "with another scoring"),
        ("p.fa --confidence", "with other options"),
        ("p.fa --threshold 0.5", "with other options"),
        ("p.fa --shard-size 3", "with another --shard-size"),
        ("p.fa p.fa", "from other input"),
        ("changed.fa", "from other input"),
    ],
)
def test_another_batch_is_not_mixed_in(proteins, batch, line, message):
    proteins(3)
    Path("changed.fa").write_text(Path("p.fa").read_text().replace("ME", "MD", 1))
    batch("p.fa -o out --shard-size 2")
    first, second = shards("out")
    second.unlink()
    assert message in batch(f"-o out --shard-size 2 {line}", status=2).err
    assert list(Path("out").iterdir()) == [first]


def test_a_matrix_file_counts_by_its_content(proteins, batch):
    Path(proteins(1)[0].source).write_text(">a\nACGT\n>b\nAGT\n")
    matrix = "  A C G T\nA {0} -4 -4 -4\nC -4 5 -4 -4\nG -4 -4 5 -4\nT -4 -4 -4 5\n"
    for score, status in ((5, 0), (5, 0), (6, 2)):
        Path("matrix").write_text(matrix.format(score))
        batch("p.fa -o out --scoring matrix --k 4", status)


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda path: path.write_bytes(path.read_bytes()[:-9]), "is damaged"),
        (lambda path: pl.DataFrame({"x": [1]}).write_parquet(path), "is no shard"),
        (lambda path: shutil.copy(path, path.with_name("copy.parquet")), "is a renamed shard"),
    ],
)
def test_a_spoilt_folder_is_refused(proteins, batch, spoil, message):
    proteins(2)
    batch("p.fa -o out")
    spoil(*shards("out"))
    assert message in batch("p.fa -o out", status=2).err


@pytest.mark.skipif(sys.platform == "win32", reason="needs signals and locks")
def test_killed_at_random_moments_and_resumed(proteins, batch):
    proteins(13, length=6)
    line = "p.fa --confidence --shard-size 2 --threads 2 --backend numpy -o"  # slow enough to hit
    command = [sys.executable, "-m", "alignkit", "batch", "--scoring", "blosum62"]
    batch(f"{line} whole")
    rng = random.Random(1)
    for blow in (signal.SIGKILL, signal.SIGINT, signal.SIGKILL):
        wanted = len(shards("out")) + rng.randint(1, 4)
        with subprocess.Popen([*command, *line.split(), "out"], stderr=subprocess.PIPE) as process:
            while len(shards("out")) < wanted and process.poll() is None:
                time.sleep(rng.random() / 500)
            process.send_signal(signal.SIGSTOP)
            try:
                assert "another batch is writing" in batch(f"{line} out", status=2).err
            finally:
                process.send_signal(blow)
                process.send_signal(signal.SIGCONT)
            assert process.communicate()[1] == b""
    assert len(shards("out")) < len(shards("whole"))
    batch(f"{line} out")
    assert pl.read_parquet("out").equals(pl.read_parquet("whole"))
    assert sorted(Path("out").iterdir()) == shards("out")


def test_ten_times_the_pairs_take_no_more_memory(proteins, batch):
    """Of Python's own. `benchmarks/batch.py` measures the whole process."""
    proteins(1)
    peaks = []
    for count in (2, 600, 6000):
        # Refused at once, so that the test is quick on any backend.
        Path("p.fa").write_text(f">r\n?{'MKVLE' * 100}\n" * 2 * count)
        tracemalloc.start()
        try:
            batch(f"p.fa --paired --shard-size 200 -o out{count}")
            peaks.append(tracemalloc.get_traced_memory()[1])
        finally:
            tracemalloc.stop()
    assert peaks[2] < 1.2 * peaks[1]
