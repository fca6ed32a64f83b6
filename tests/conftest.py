import io
import os
import signal
import sys
from pathlib import Path

import pytest

import alignkit as ak
from alignkit.cli.main import main
from fixtures.extras import import_alone
from fixtures.registries import install  # noqa: F401


def pytest_configure():
    """A run in the background ignores Ctrl-C, which some tests send to themselves or a child."""
    signal.signal(signal.SIGINT, signal.default_int_handler)


def pytest_sessionstart(session):
    """The extensions are optional, so CI asks that a failed build not pass as skipped tests."""
    if os.environ.get("ALIGNKIT_REQUIRE_KERNEL"):
        for folder in Path(__file__).parents[1].glob("plugins/*/c/*/"):
            import_alone(f"{folder.parents[1].name}._{folder.name}")


@pytest.fixture(params=["numpy", "native"])
def backend(request):
    if request.param == "native":
        pytest.importorskip("alignkit_native._kernel", reason="built without a compiler")
    return request.param


@pytest.fixture
def tolerance(backend):
    """How near to the truth log Z and probabilities must be on small problems."""
    return 1e-10 if backend == "numpy" else 1e-5


@pytest.fixture(scope="session")
def globins_file():
    return Path(__file__).parents[1] / "examples" / "globins.fasta"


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


@pytest.fixture(params=["baseline", "avx2", "avx512"])
def isa(request, monkeypatch):
    """Each instruction set in turn, for every C extension: they all choose by isa.h.

    Asked for one that the processor lacks, they would quietly run a narrower one.
    """
    kernel = pytest.importorskip("alignkit_native._kernel", reason="built without a compiler")
    monkeypatch.setenv("ALIGNKIT_ISA", request.param)
    if kernel.instruction_set() != request.param:
        pytest.skip(f"this processor has no {request.param}")
    return request.param


@pytest.fixture
def calls(monkeypatch):
    """`calls(owner, name)` is a list that gains the arguments of each call of that function.

    It shows which path ran, where two paths give the same result.
    """

    def watch(owner, name):
        function, seen = getattr(owner, name), []

        def watched(*arguments, **keywords):
            seen.append(arguments)
            return function(*arguments, **keywords)

        monkeypatch.setattr(owner, name, watched)
        return seen

    return watch
