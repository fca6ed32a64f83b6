import pytest


@pytest.fixture(autouse=True)
def kernel():
    return pytest.importorskip("alignkit_native._kernel", reason="built without a compiler")


@pytest.fixture(params=["baseline", "avx2", "avx512"])
def isa(request, kernel, monkeypatch):
    monkeypatch.setenv("ALIGNKIT_ISA", request.param)
    if kernel.instruction_set() != request.param:
        pytest.skip(f"this processor has no {request.param}")
    return request.param
