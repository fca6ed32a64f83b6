import pytest

import alignkit as ak
from problems import random_case


@pytest.fixture(params=range(30))
def case(request):
    """A small random problem; every other one has whole-number scores, and so ties."""
    return random_case(request.param, ties=request.param % 2 == 0)


@pytest.fixture
def truth(case):
    return case.definition.enumerate()


@pytest.fixture
def ensemble(case, backend):
    return case.ensemble(backend=backend)


@pytest.fixture(scope="session")
def globins(globins_file):
    return ak.ensemble(*ak.read_records(globins_file), preset="proba")
