"""Every public name is in the API reference, with its parameters and an example."""

import importlib
import inspect
import re
import typing
from pathlib import Path

import attrs

import alignkit as ak
from fixtures.extras import HAVE_TORCH

ROOT = Path(__file__).parents[2]
MODULES = [
    "alignkit",
    *(f"alignkit.{name}" for name in ("analysis", "cli", "io", "plugin", "testing")),
    *sorted(path.parent.name for path in ROOT.glob("plugins/alignkit_*/__init__.py")),
]
ABSENT = () if HAVE_TORCH else ("alignkit_torch",)
NAMES = [
    f"{module}.{name}"
    for module in MODULES
    if module not in ABSENT
    for name in getattr(importlib.import_module(module), "__all__", ())
    if f"{module}.{name}" not in MODULES
]


def test_the_reference_lists_the_public_names_and_no_others():
    pages = "".join(path.read_text("utf-8") for path in ROOT.glob("docs/reference/*.md"))
    listed = re.findall(r"^::: (\S+)$", pages, re.MULTILINE)
    missing = sorted({*NAMES} - {*listed})
    assert not missing, f"give each a line '::: NAME' in docs/reference/: {missing}"
    assert sorted(name for name in listed if not name.startswith(ABSENT)) == sorted(NAMES)


def resolve(name):
    module, _, own = name.rpartition(".")
    return getattr(importlib.import_module(module), own)


def described(thing):
    """The names under Parameters or Attributes, in its docstring or in that of a base class."""
    names = set()
    for owner in getattr(thing, "__mro__", [thing]):
        sections = re.split(r"^(\w[\w ]*)\n-{3,}\n", inspect.getdoc(owner) or "", flags=re.M)
        for title, text in zip(sections[1::2], sections[2::2], strict=True):
            if title in ("Parameters", "Other Parameters", "Attributes"):
                names.update(re.findall(r"\w+", " ".join(re.findall(r"^\S[^:\n]*", text, re.M))))
    return names


def parameters(thing):
    """Those that a user gives, and that are not another library's to describe."""
    function = thing.__init__ if inspect.isclass(thing) else thing
    if not is_ours(function) and not hasattr(thing, "_fields"):
        return set()
    names = set(inspect.signature(thing).parameters)
    if thing is ak.Aligner:  # it lists each of **options, for the functions to refer to
        (options,) = typing.get_args(function.__annotations__["options"])
        names = set(options.__annotations__)
    fields = attrs.fields(thing) if attrs.has(thing) else ()
    return names - {field.alias for field in fields if field.name.startswith("_")}


def is_ours(thing):
    return getattr(thing, "__module__", "").startswith(("alignkit", __name__))


def omissions(thing):
    if missing := sorted(parameters(thing) - described(thing)):
        yield f"no description of {', '.join(missing)}"
    if ">>> " not in (thing.__doc__ or ""):
        yield "no example"


def test_each_function_and_class_has_its_parameters_and_an_example():
    things = {name: resolve(name) for name in NAMES}
    found = {
        name: list(omissions(thing))
        for name, thing in things.items()
        if (inspect.isclass(thing) or inspect.isfunction(thing)) and is_ours(thing)
    }
    assert {"alignkit.align", "alignkit.Aligner", "alignkit_search.search"} < found.keys()
    lines = [f"{name}: {'; '.join(faults)}" for name, faults in found.items() if faults]
    assert not lines, "\n".join(lines)


def test_omissions_are_found():
    def function(first, second, third):
        """Summary, which names second.

        Parameters
        ----------
        first, third : int
            More than second.
        """

    assert list(omissions(function)) == ["no description of second", "no example"]
