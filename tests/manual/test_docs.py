"""The examples in the docs, run in order from a copy of the checkout's examples folder.

A `python` block must run. A `pycon` or `console` block must also print what it shows, in which
"..." stands for anything. An `sh` block needs the reader's own files, and is not run. A block
that names a file is written to it.

`pip install` would need the network, so the tests write the entry points of `pyproject.toml`
themselves, unless ALIGNKIT_REAL_PIP is set.
"""

import doctest
import os
import re
import shlex
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

from fixtures.commands import folder  # noqa: F401
from fixtures.extras import require_torch
from fixtures.pages import blocks, written

PAGES = [
    "band",
    "batch",
    "coding",
    "cookbook",
    "defaults",
    "guide",
    "input",
    "msa",
    "output",
    "pictures",
    "search",
    "strands",
    "suboptimal",
    "torch",
    "tutorials/backend",
    "tutorials/dataframes",
    "tutorials/scoring",
]
LENIENCE = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
PRELUDE = f"""set -o pipefail
export PYTHONPATH=$PWD:$PWD/installed${{PYTHONPATH:+:$PYTHONPATH}}
python() {{ command {shlex.quote(sys.executable)} "$@"; }}
alignkit() {{ python -m alignkit "$@"; }}
"""


def run_python(code, names):
    exec(code, names)


def run_pycon(session, names):
    examples = doctest.DocTestParser().get_doctest(session, {}, "example", None, 0)
    examples.globs, report = names, []
    doctest.DocTestRunner(verbose=False, optionflags=LENIENCE).run(
        examples, out=report.append, clear_globs=False
    )
    assert not report, "".join(report)


def install():
    if os.environ.get("ALIGNKIT_REAL_PIP"):
        pip = [sys.executable, "-m", "pip", "install", "-q", "--no-deps", "--target", "installed"]
        subprocess.run([*pip, "."], check=True)
        return
    project = tomllib.loads(Path("pyproject.toml").read_text())["project"]
    (info := Path("installed/plugin-1.0.dist-info")).mkdir(parents=True)
    (info / "METADATA").write_text(f"Name: {project['name']}\nVersion: 1.0\n")
    points = (f"{name} = {x}\n" for name, x in project["entry-points"]["alignkit"].items())
    (info / "entry_points.txt").write_text("".join(["[alignkit]\n", *points]))


def run_console(session, _):
    for step in re.split(r"^\$ ", session.replace("\\\n", ""), flags=re.MULTILINE)[1:]:
        line, _, shown = step.partition("\n")
        if line == "pip install -q -e .":
            install()
            continue
        done = subprocess.run(["bash", "-c", PRELUDE + line], capture_output=True, text=True)
        assert done.returncode == 0, f"{line}\n{done.stderr}"
        same = doctest.OutputChecker().check_output(shown, done.stdout, LENIENCE)
        assert same, f"{line}\n{done.stdout}"


RUNNERS = {"python": run_python, "pycon": run_pycon, "console": run_console}


@pytest.mark.parametrize("page", PAGES)
def test_examples_do_what_they_show(page):
    if page in ("cookbook", "search"):
        pytest.importorskip("alignkit_search._scan", reason="built without a compiler")
    if page == "torch":
        require_torch()
    if page == "tutorials/dataframes":
        pytest.importorskip("alignkit_native._kernel", reason="each backend has its own samples")
    names, files = {"__name__": "example"}, {}
    assert RUNNERS.keys() & {language for language, _, _ in blocks(page)}
    for language, name, block in blocks(page):
        if name:
            files[name] = written(files, language, name, block)
            Path(name).write_text(files[name])
        elif language in RUNNERS:
            RUNNERS[language](block, names)


@pytest.mark.parametrize(
    ("language", "block"),
    [("pycon", ">>> 1 + 1\n3\n"), ("console", "$ echo 2\n3\n"), ("console", "$ false | cat\n")],
)
def test_a_wrong_example_fails(language, block):
    with pytest.raises(AssertionError):
        RUNNERS[language](block, {})
