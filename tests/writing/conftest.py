import shutil
from pathlib import Path

import pytest

from alignkit.cli.main import main

EXAMPLES = Path(__file__).parents[2] / "examples"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    """A working directory that holds the globins and a short pair."""
    shutil.copy(EXAMPLES / "globins.fasta", tmp_path)
    (tmp_path / "short.fa").write_text(">long one\nCPSGCTNFKCA\n>short\nCPTGNYKKCA\n")
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture
def command(capsysbinary):
    """Run alignkit. Gives what it printed or, with `fails`, its one line of complaint."""

    def run(line, *more, fails=False):
        with pytest.raises(SystemExit) as stop:
            main([*line.split(), *more])
        out, err = capsysbinary.readouterr()
        assert stop.value.code == (2 if fails else 0), err
        if fails:
            assert (out, err.count(b"\n")) == (b"", 1)
        return (err if fails else out).decode()

    return run
