import pytest

from alignkit_msa import library


@pytest.fixture(params=["all pairs", "hubs"])
def either_method(request, monkeypatch):
    """Each method in turn: that for large families is made to take small ones."""
    if request.param == "hubs":
        monkeypatch.setattr(library, "ALL_PAIRS_UP_TO", 2)
        monkeypatch.setattr(library, "HUBS", 4)
