"""The examples in the docs, run in order from a copy of the checkout's examples folder.

A `python` block must run. A `pycon` or `console` block must also print what it shows, in which
"..." stands for anything. An `sh` block needs the reader's own files, and is not run.
"""

import doctest
import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

from fixtures.commands import folder  # noqa: F401

ROOT = Path(__file__).parents[2]
PAGES = [
    "batch",
    "cookbook",
    "defaults",
    "guide",
    "input",
    "output",
    "pictures",
    "plugins",
    "search",
    "suboptimal",
    "tutorials/dataframes",
]
LENIENCE = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
PRELUDE = f'set -o pipefail; alignkit() {{ {shlex.quote(sys.executable)} -m alignkit "$@"; }}\n'


def run_python(code, names):
    exec(code, names)


def run_pycon(session, names):
    examples = doctest.DocTestParser().get_doctest(session, {}, "example", None, 0)
    examples.globs, report = names, []
    doctest.DocTestRunner(verbose=False, optionflags=LENIENCE).run(
        examples, out=report.append, clear_globs=False
    )
    assert not report, "".join(report)


def run_console(session, _):
    for step in re.split(r"^\$ ", session.replace("\\\n", ""), flags=re.MULTILINE)[1:]:
        line, _, shown = step.partition("\n")
        done = subprocess.run(["bash", "-c", PRELUDE + line], capture_output=True, text=True)
        assert done.returncode == 0, f"{line}\n{done.stderr}"
        same = doctest.OutputChecker().check_output(shown, done.stdout, LENIENCE)
        assert same, f"{line}\n{done.stdout}"


RUNNERS = {"python": run_python, "pycon": run_pycon, "console": run_console}


@pytest.mark.parametrize("page", PAGES)
def test_examples_do_what_they_show(page):
    if page == "search":
        pytest.importorskip("alignkit_search._scan", reason="built without a compiler")
    if page == "tutorials/dataframes":
        pytest.importorskip("alignkit_native._kernel", reason="each backend has its own samples")
    text, names = (ROOT / "docs" / f"{page}.md").read_text("utf-8"), {"__name__": "example"}
    blocks = re.findall(f"^```({'|'.join(RUNNERS)})\n(.*?)^```", text, re.MULTILINE | re.DOTALL)
    assert blocks
    for language, block in blocks:
        RUNNERS[language](block, names)


@pytest.mark.parametrize(
    ("language", "block"),
    [("pycon", ">>> 1 + 1\n3\n"), ("console", "$ echo 2\n3\n"), ("console", "$ false | cat\n")],
)
def test_a_wrong_example_fails(language, block):
    with pytest.raises(AssertionError):
        RUNNERS[language](block, {})
