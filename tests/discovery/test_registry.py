"""Plugins that are broken, that collide, or that cannot run here."""

import subprocess
import sys
from typing import ClassVar

import attrs
import pytest

import alignkit as ak
from alignkit import builtin
from alignkit.discovery import registry
from fixtures.registries import plugin

UNIT = ak.Matrix("AC", [[1, 0], [0, 1]], k=1)


@pytest.mark.parametrize("loaders", [{}, {"core": lambda: builtin}])
def test_the_core_works_alone(monkeypatch, loaders):
    proteins, bases = ("MKVLWAAGLLHE", "MKVLWGLLHE"), ("GGATCCATTGCACT", "GGATCCTTGCACT")
    blosum62 = ak.ensemble(*proteins, scoring="blosum62", gap_open=12, gap_extend=1).log_z
    alone = registry.Registry(loaders)
    monkeypatch.setattr(registry, "installed", lambda: alone)
    assert ak.ensemble("AAC", "AC", scoring=UNIT).backend == "numpy"
    assert ak.ensemble(*proteins).log_z == pytest.approx(blosum62, abs=1e-4)
    assert ak.align(*proteins).rows == ("MKVLWAAGLLHE", "MKVLW--GLLHE")
    assert ak.align(*bases).rows == ("GGATCCATTGCACT", "GGATCC-TTGCACT")
    rows = ak.Aligner().batch([proteins, bases])
    assert rows["scoring"].to_list() == ["core-blosum62", "core-dna"]


def test_the_command_aligns_with_the_core_alone(monkeypatch, run):
    alone = registry.Registry({"core": lambda: builtin})
    monkeypatch.setattr(registry, "installed", lambda: alone)
    assert run("align pair", pair=["MKVLWAAGLLHE", "MKVLWGLLHE"]).out.split() == [
        "MKVLWAAGLLHE",
        "MKVLW--GLLHE",
    ]


@pytest.mark.parametrize(
    ("loader", "reason"),
    [
        (lambda: __import__("no_such_module"), "No module named 'no_such_module'"),
        (plugin(scorngs={}), "there is no hook 'alignkit_scorngs'"),
        (plugin(scorings=None), "AttributeError"),
    ],
)
def test_a_broken_plugin_is_reported_and_skipped(install, capsys, loader, reason):
    install(bad=loader, good=plugin(scorings={"unit": UNIT}))
    assert ak.align("AC", "AC", scoring="unit").score == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert "plugin 'bad' is skipped" in line
    assert reason in line


def test_an_unknown_hook_marked_optional_is_ignored_alone(install, capsys):
    loader = plugin(scorings={"unit": UNIT})
    loader().alignkit_novelties = ak.hookimpl(optionalhook=True)(lambda: 1 / 0)
    install(later=loader)
    assert ak.align("AC", "AC", scoring="unit").score == 2
    assert capsys.readouterr().err == ""


def test_loading_the_plugins_imports_no_heavy_library():
    """Before 1.7, pluggy fetched every name of a plugin, the lazy ones too."""
    code = "import sys, alignkit.plugin as p; assert p.knows('gaps', 'linear'); print(*sys.modules)"
    modules = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"matplotlib", "polars", "distributed"} & set(modules)


def test_a_contested_name_is_an_error_only_when_used(install):
    install(one=plugin(scorings={"unit": UNIT, "own": UNIT}), two=plugin(scorings={"UNIT": UNIT}))
    assert ak.align("AC", "AC", scoring="own").score == 2
    with pytest.raises(ak.AlignkitError, match="'unit' is claimed by plugins 'one' and 'two'"):
        ak.align("AC", "AC", scoring="unit")


def test_a_misspelt_name_gets_a_suggestion():
    with pytest.raises(ValueError, match="did you mean 'blosum62'"):
        ak.Aligner(scoring="blosom62")


@attrs.frozen
class Absent(ak.Backend):
    name: ClassVar[str] = "absent"
    priority: ClassVar[float] = 99

    def unavailable(self):
        return "it needs an abacus"

    def posterior(self, problem):
        raise AssertionError


def test_a_backend_that_cannot_run_is_passed_over_with_one_notice(install, capsys):
    install(absent=plugin(backends={"absent": Absent}))
    for temperature in (1, 2):
        assert ak.ensemble("A", "A", scoring=UNIT, temperature=temperature).backend == "numpy"
    notice = "alignkit: running on 'numpy', not 'absent': it needs an abacus\n"
    assert capsys.readouterr().err == notice
    with pytest.raises(ak.AlignkitError, match="needs an abacus"):
        ak.ensemble("A", "A", scoring=UNIT, backend="absent")
