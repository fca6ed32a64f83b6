import random
from pathlib import Path

import pytest

import alignkit as ak
from alignkit.cli.main import main


@pytest.fixture
def proteins(tmp_path, monkeypatch):
    """Makes a FASTA file of relatives, in a fresh working directory, and gives its records."""
    monkeypatch.chdir(tmp_path)
    letters = "ACDEFGHIKLMNPQRSTVWY"

    def make(count, path="p.fa", length=14):
        rng = random.Random(path)
        ancestor = rng.choices(letters, k=length)
        changed = (
            (
                x if rng.random() < 0.7 else rng.choice(["", x + rng.choice(letters)])
                for x in ancestor
            )
            for _ in range(count)
        )
        Path(path).write_text(
            "".join(f">{path[0]}{n}\nME{''.join(x)}\n" for n, x in enumerate(changed))
        )
        return list(ak.read_records(path))

    return make


@pytest.fixture
def batch(capsys):
    """Runs `alignkit batch` with BLOSUM62, and gives its output and its messages."""

    def run(line, status=0):
        with pytest.raises(SystemExit) as stopped:
            main(["batch", "--scoring", "blosum62", *line.split()])
        printed = capsys.readouterr()
        assert stopped.value.code == status, printed.err
        assert printed.err.count("\n") == 1 or not status
        return printed

    return run
