import io
import sys
from pathlib import Path

import pytest

import alignkit as ak
from alignkit.cli.main import main


@pytest.fixture(scope="session")
def globins_file():
    return Path(__file__).parents[2] / "examples" / "globins.fasta"


@pytest.fixture(scope="session")
def globins(globins_file):
    return tuple(ak.read_records(globins_file))


@pytest.fixture
def program(capsys, monkeypatch, tmp_path):
    """Runs a console script in an empty folder: (exit status, stdout, stderr)."""
    monkeypatch.chdir(tmp_path)

    def run(*words, stdin="", entry=main):
        monkeypatch.setattr(
            sys, "stdin", io.TextIOWrapper(io.BufferedReader(io.BytesIO(stdin.encode())))
        )
        with pytest.raises(SystemExit) as stopped:
            entry(list(map(str, words)))
        return stopped.value.code, *capsys.readouterr()

    return run
