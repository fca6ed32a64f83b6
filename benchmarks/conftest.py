import pytest

MEDIANS = {}


@pytest.fixture
def medians():
    """Our seconds a pair and parasail's, by test."""
    return MEDIANS


def pytest_terminal_summary(terminalreporter):
    terminalreporter.section("microseconds a pair: ours, parasail's, and our share of its speed")
    for name, (ours, peer) in MEDIANS.items():
        terminalreporter.line(f"{name:40}{ours * 1e6:6.0f}{peer * 1e6:6.0f}{peer / ours:6.2f}")
