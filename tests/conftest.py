import importlib
import os
import signal
from pathlib import Path

import pytest


def pytest_configure():
    """A run in the background ignores Ctrl-C, which some tests send to themselves or a child."""
    signal.signal(signal.SIGINT, signal.default_int_handler)


def pytest_sessionstart(session):
    """The extensions are optional, so CI asks that a failed build not pass as skipped tests."""
    if os.environ.get("ALIGNKIT_REQUIRE_KERNEL"):
        for folder in Path(__file__).parents[1].glob("plugins/*/c/*/"):
            importlib.import_module(f"{folder.parents[1].name}._{folder.name}")


@pytest.fixture(params=["numpy", "native"])
def backend(request):
    if request.param == "native":
        pytest.importorskip("alignkit_native._kernel", reason="built without a compiler")
    return request.param


@pytest.fixture
def tolerance(backend):
    """How near to the truth log Z and probabilities must be on small problems."""
    return 1e-10 if backend == "numpy" else 1e-5
