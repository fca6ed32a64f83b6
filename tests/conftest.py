import pytest


@pytest.fixture(params=["numpy", "native"])
def backend(request):
    if request.param == "native":
        pytest.importorskip("alignkit_native._kernel", reason="built without a compiler")
    return request.param


@pytest.fixture
def tolerance(backend):
    """How near to the truth log Z and probabilities must be on small problems."""
    return 1e-10 if backend == "numpy" else 1e-5
