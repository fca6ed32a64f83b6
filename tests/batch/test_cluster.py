"""The same rows from a real Dask cluster, on the loopback interface."""

import contextlib
import importlib
import itertools
import logging
import os
import signal
import socket
from pathlib import Path

import numpy as np
import polars as pl
import pytest

import alignkit as ak
from alignkit.batch import chunks
from alignkit.plugin import PreparedScoring
from alignkit_dask import executor, versions

distributed = pytest.importorskip("distributed")


@pytest.fixture(scope="module")
def client():
    with (
        distributed.LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            host="127.0.0.1",
            scheduler_port=0,
            dashboard_address=None,
            scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
            silence_logs=logging.CRITICAL,
        ) as cluster,
        distributed.Client(cluster, set_as_default=False) as client,
    ):
        yield client


def tasks_seen(client):
    return client.cluster.scheduler.n_tasks


@pytest.mark.parametrize("pairing", ["", "--paired"])
def test_the_command_gives_the_same_shards(proteins, batch, client, pairing):
    proteins(8)
    line = f"p.fa --confidence --shard-size 3 {pairing} -o"
    batch(f"{line} here")
    before = tasks_seen(client)
    assert batch(f"{line} there --scheduler {client.scheduler.address}").err == ""
    assert tasks_seen(client) > before
    assert pl.read_parquet("there").equals(pl.read_parquet("here"))


def test_each_worker_prepares_a_sequence_once(proteins, client, monkeypatch, tmp_path):
    class Logged(PreparedScoring):  # local, so that it is sent whole
        def prepare(self, records):
            with (tmp_path / f"{os.getpid()}.log").open("a") as log:
                log.writelines(f"{record.residues}\n" for record in records)
            return [list(record.residues) for record in records]

        def pair_scores(self, a, b):
            return 2.0 * np.equal.outer(*self.prepared([a, b])) - 1

    monkeypatch.setattr(chunks, "_FIRST_BUDGET", 50)
    records = proteins(6)
    rows = ak.Aligner(scoring=Logged()).batch(itertools.combinations(records, 2), client=client)
    logs = [path.read_text().split() for path in tmp_path.glob("*.log")]
    assert rows["error"].null_count() == 15
    assert set().union(*logs) == {record.residues for record in records}
    assert all(len(log) == len(set(log)) for log in logs)


def test_a_worker_killed_mid_run_loses_no_row(proteins, client, monkeypatch):
    pairs = [*itertools.combinations(proteins(15), 2), ("MK?", "MK"), (None, "MK")]
    aligner = ak.Aligner(scoring="blosum62")
    expected = aligner.batch(pairs)
    monkeypatch.setattr(chunks, "_FIRST_BUDGET", 50)
    killed = []

    def with_a_death():
        yield from pairs[:40]
        held = client.has_what()
        busiest = max(held, key=lambda worker: len(held[worker]))
        assert held[busiest]
        killed.extend(client.run(os.getpid, workers=[busiest]).values())
        os.kill(*killed, signal.SIGKILL)
        yield from pairs[40:]

    assert aligner.batch(with_a_death(), client=client).equals(expected)
    assert killed
    assert client.submit(abs, -1).result() == 1  # the user's client stays open


@contextlib.contextmanager
def changed_on_a_worker(client, module, name, value):
    """Gives the address of a worker on which a module's attribute has another value."""

    def assign(value, module=module.__name__):
        setattr(importlib.import_module(module), name, value)

    client.wait_for_workers(2)
    address = max(client.nthreads())
    client.run(assign, value, workers=[address])
    try:
        yield address
    finally:
        client.run(assign, getattr(module, name), workers=[address])


@pytest.mark.parametrize(
    ("change", "named"),
    [
        ((ak, "__version__", "0.0.9"), "alignkit 0.0.9"),
        ((versions, "_SOURCE", "0123abcd"), "(source 0123abcd)"),
        ((versions, "_SOURCE", None), "(source unknown)"),
        ((ak, "__version__", None), "no alignkit"),
    ],
)
def test_a_worker_with_another_alignkit_is_refused(proteins, batch, client, change, named):
    proteins(3)
    before = tasks_seen(client)
    with changed_on_a_worker(client, *change) as address:
        complaint = batch(f"p.fa -o out --scheduler {client.scheduler.address}", status=2).err
    assert all(x in complaint for x in (address, named, f"this is alignkit {ak.__version__}"))
    assert tasks_seen(client) == before
    assert not Path("out").exists()


def test_another_alignkit_is_refused_in_mid_run_too(proteins, client, monkeypatch):
    pairs = list(itertools.combinations(proteins(15), 2))
    monkeypatch.setattr(chunks, "_FIRST_BUDGET", 50)
    monkeypatch.setattr(executor, "require_same_version", lambda client: None)
    with (
        changed_on_a_worker(client, ak, "__version__", "0.0.9") as address,
        pytest.raises(ak.AlignkitError, match=f"worker {address} has alignkit 0.0.9"),
    ):
        ak.Aligner(scoring="blosum62").batch(pairs, client=client)


def test_no_scheduler_is_one_line_and_leaves_no_folder(proteins, batch, monkeypatch):
    proteins(2)
    monkeypatch.setattr(executor, "_CONNECT_SECONDS", 0.2)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        line = f"p.fa -o out --scheduler tcp://127.0.0.1:{deaf.getsockname()[1]}"
        assert "no Dask scheduler answers" in batch(line, status=2).err
    assert not Path("out").exists()


def test_the_threads_of_a_worker_share_half_its_memory_limit():
    def budget(_):
        return ak.ensemble("MKW", "MKW").problem.memory

    with (
        distributed.LocalCluster(
            n_workers=1,
            threads_per_worker=4,
            memory_limit="2GB",
            host="127.0.0.1",
            scheduler_port=0,
            dashboard_address=None,
            scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
            silence_logs=logging.CRITICAL,
        ) as cluster,
        distributed.Client(cluster, set_as_default=False) as client,
    ):
        assert list(executor.execute(client, budget, iter([0]))) == [250 * 10**6]


def test_a_multiple_alignment_compares_its_pairs_there(proteins, run, client):
    proteins(5)
    here, before = run("msa p.fa --format stockholm"), tasks_seen(client)
    assert run(f"msa p.fa --format stockholm --scheduler {client.scheduler.address}") == here
    assert tasks_seen(client) > before
