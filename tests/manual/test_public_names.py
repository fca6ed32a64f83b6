"""Every public name is in the API reference."""

import importlib
import re
from pathlib import Path

ROOT = Path(__file__).parents[2]
MODULES = [
    "alignkit",
    *(f"alignkit.{name}" for name in ("analysis", "cli", "io", "plugin", "testing")),
    *sorted(path.parent.name for path in ROOT.glob("plugins/alignkit_*/__init__.py")),
]
NAMES = [
    f"{module}.{name}"
    for module in MODULES
    for name in getattr(importlib.import_module(module), "__all__", ())
    if f"{module}.{name}" not in MODULES
]


def test_the_reference_lists_the_public_names_and_no_others():
    pages = "".join(path.read_text("utf-8") for path in ROOT.glob("docs/reference/*.md"))
    listed = re.findall(r"^::: (\S+)$", pages, re.MULTILINE)
    missing = sorted({*NAMES} - {*listed})
    assert not missing, f"give each a line '::: NAME' in docs/reference/: {missing}"
    assert sorted(listed) == sorted(NAMES)
