from pathlib import Path

import pytest

from alignkit.cli.main import main


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """Writes each keyword's sequences to a FASTA file of that name, and runs a command line."""
    monkeypatch.chdir(tmp_path)

    def command(line, status=0, **files):
        for name, sequences in files.items():
            Path(name).write_text("".join(f">{name}{n}\n{x}\n" for n, x in enumerate(sequences)))
        with pytest.raises(SystemExit) as stopped:
            main(line.split())
        printed = capsys.readouterr()
        assert stopped.value.code == status, printed.err
        return printed

    return command
