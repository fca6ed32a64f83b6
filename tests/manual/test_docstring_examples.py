"""The examples in docstrings print what they show, in which "..." stands for anything.

Each docstring runs alone and starts with no names, so it must import what it uses.
To run those of one module: pytest tests/manual/test_docstring_examples.py -k alignkit.aligner
"""

import ast
import doctest
from pathlib import Path

import pytest

from fixtures.extras import require_torch

ROOT = Path(__file__).parents[2]
LENIENCE = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
NEEDS = {"alignkit_native": "alignkit_native._kernel", "alignkit_search": "alignkit_search._scan"}


def docstrings(node, name):
    """The name, text and line of each docstring, those of attributes among them."""
    for child in node.body:
        match child:
            case ast.Expr(value=ast.Constant(value=str(text))):
                yield name, text, child.lineno
            case ast.FunctionDef() | ast.ClassDef():
                yield from docstrings(child, f"{name}.{child.name}")


def examples():
    for folder, pattern in ((ROOT, "alignkit/**/*.py"), (ROOT / "plugins", "alignkit_*/**/*.py")):
        for path in sorted(folder.glob(pattern)):
            source = path.read_text("utf-8")
            if ">>> " not in source:
                continue
            module = ".".join(path.relative_to(folder).with_suffix("").parts)
            for name, text, line in docstrings(ast.parse(source), module):
                if ">>> " in text:
                    yield pytest.param(name, text, path, line, id=name)


def failures(name, text, path, line):
    names, report = {"__name__": "example"}, []
    test = doctest.DocTestParser().get_doctest(text, names, name, str(path), line - 1)
    doctest.DocTestRunner(verbose=False, optionflags=LENIENCE).run(test, out=report.append)
    return "".join(report)


@pytest.mark.parametrize(("name", "text", "path", "line"), list(examples()))
def test_example_prints_what_it_shows(name, text, path, line):
    if extension := NEEDS.get(name.partition(".")[0]):
        pytest.importorskip(extension, reason="built without a compiler")
    if name.startswith(("alignkit_plm.", "alignkit_torch.")):
        require_torch()
    if report := failures(name, text, path, line):
        pytest.fail(report, pytrace=False)


def test_a_wrong_example_is_found_and_fails():
    source = 'class A:\n    def f(self):\n        """\n        >>> 1 + 1\n        3\n        """'
    [(name, text, line)] = docstrings(ast.parse(source), "module")
    assert 'File "module.py", line 4, in module.A.f' in failures(name, text, "module.py", line)
