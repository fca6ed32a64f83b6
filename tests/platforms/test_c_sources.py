"""What compiles on this machine, but breaks on another Python or on Windows."""

import re
from pathlib import Path

import pytest

PLUGINS = Path(__file__).parents[2] / "plugins"


@pytest.mark.parametrize(
    ("pattern", "instead"),
    [
        (r"<Python\.h>", 'include "extension.h"'),
        (r"\bPyModuleDef\b", "call define_module, of extension.h"),
        (r"\b(aligned_alloc|posix_memalign)\b", "call allocate_aligned, of aligned.h"),
    ],
)
def test_extensions_use_the_portable_headers(pattern, instead):
    sources = sorted(PLUGINS.glob("*/c/*/**/*.[ch]"))
    assert sources
    assert not [path for path in sources if re.search(pattern, path.read_text("utf-8"))], instead
