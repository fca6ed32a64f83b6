import pytest


@pytest.fixture(autouse=True)
def kernel():
    return pytest.importorskip("alignkit_native._kernel", reason="built without a compiler")
