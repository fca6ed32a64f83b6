import importlib
import os

import pytest


def pytest_sessionstart(session):
    """The extensions are optional, so CI asks that a failed build not pass as skipped tests."""
    if os.environ.get("ALIGNKIT_REQUIRE_KERNEL"):
        for module in (
            "alignkit_native._kernel",
            "alignkit_native._subopt",
            "alignkit_search._scan",
        ):
            importlib.import_module(module)


@pytest.fixture(params=["numpy", "native"])
def backend(request):
    if request.param == "native":
        pytest.importorskip("alignkit_native._kernel", reason="built without a compiler")
    return request.param


@pytest.fixture
def tolerance(backend):
    """How near to the truth log Z and probabilities must be on small problems."""
    return 1e-10 if backend == "numpy" else 1e-5
