"""A command imports only what it needs. The modules are checked, as times would not be steady."""

import subprocess
import sys
from pathlib import Path

import click
import pytest

from alignkit.discovery import registry
from alignkit.io import Format
from fixtures.registries import plugin

GLOBINS = str(Path(__file__).parents[2] / "examples" / "globins.fasta")
HEAVY = {"Bio", "PIL", "dask", "distributed", "matplotlib", "polars", "rich", "scipy"}
LISTING = "import atexit, sys; atexit.register(lambda: print(*sys.modules, file=sys.stderr))"


def imported(code, *arguments, cwd=None):
    command = [sys.executable, "-c", f"{LISTING}\n{code}", *arguments]
    done = subprocess.run(command, capture_output=True, text=True, check=True, cwd=cwd)
    return set(done.stderr.splitlines()[-1].split())


def imported_by_command(*arguments, cwd=None):
    return imported("from alignkit.__main__ import main; main()", *arguments, cwd=cwd)


def test_importing_the_packages_imports_no_library():
    modules = imported(
        "import alignkit, alignkit.analysis, alignkit.cli, alignkit.io, alignkit.plugin"
    )
    assert not modules & {*HEAVY, "attrs", "click", "numpy", "pluggy"}


@pytest.mark.parametrize("flag", ["--help", "--version"])
def test_help_and_version_need_neither_numpy_nor_any_command(flag):
    modules = imported_by_command(flag)
    assert "alignkit.cli.main" in modules
    assert not modules & {*HEAVY, "attrs", "importlib.metadata", "json", "numpy"}
    assert not modules & {"alignkit.cli.align", "alignkit.support.memory"}


@pytest.mark.parametrize(
    ("arguments", "needed"),
    [
        (["align"], set()),
        (["align", "-o", "out.fa"], set()),
        (["distance"], set()),
        (["reliability"], set()),
        (["subopt"], set()),
        (["sample", "--reference", "mea"], set()),
        (["sample", "-o", "out.parquet"], {"polars"}),
    ],
)
def test_a_command_imports_only_the_libraries_that_it_uses(arguments, needed, tmp_path):
    modules = imported_by_command(*arguments, GLOBINS, cwd=tmp_path)
    assert modules & HEAVY == needed
    assert not modules & {"alignkit.batch", "alignkit_plots.report", "alignkit_reads.sam"}


def test_each_registered_summary_is_the_first_line_of_its_commands_help():
    summaries = registry.summaries("commands")
    assert {"align", "search"} <= set(summaries)
    for name, summary in summaries.items():
        assert registry.find("commands", name, click.Command).get_short_help_str(200) == summary


def test_each_format_is_registered_with_the_extensions_that_it_claims():
    summaries = registry.summaries("formats")
    assert {"fasta", "png", "sam"} <= set(summaries)
    for name, summary in summaries.items():
        assert registry.find("formats", name, Format).extensions == tuple(summary.split())


def test_help_lists_commands_with_and_without_a_summary(install, run):
    commands = {
        "plain": click.Command("plain", help="Comes as an object."),
        "secret": click.Command("secret", hidden=True),
        "unloaded": ("no_such_module:command", "Comes with its line."),
    }
    install(stranger=plugin(commands=commands))
    done = run("--help")
    lines = [" ".join(line.split()) for line in done.out.splitlines()]
    assert {"plain Comes as an object.", "unloaded Comes with its line."} <= set(lines)
    assert "secret" not in done.out
    assert not done.err
