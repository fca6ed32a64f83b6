import pytest

MEDIANS = {}


@pytest.fixture
def medians():
    """Seconds a pair, by group and tool."""
    return MEDIANS


def pytest_terminal_summary(terminalreporter):
    terminalreporter.section("microseconds a pair, and share of parasail's speed")
    for group, times in MEDIANS.items():
        peer = times.get("parasail", float("nan"))
        cells = (f"{tool} {time * 1e6:.0f} ({peer / time:.2f})" for tool, time in times.items())
        terminalreporter.line(f"{group:22}" + "   ".join(cells))
