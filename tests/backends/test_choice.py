"""A backend gets only the problems whose features it has opted in to, by whichever way."""

import pickle
from typing import ClassVar

import attrs
import numpy as np
import pytest

import alignkit as ak
from alignkit import analysis
from alignkit.backends.backend import NumpyBackend
from alignkit.plugin import PairTerms, Problem, Side
from alignkit.testing import check
from fixtures.registries import plugin

PAIR = "ACCA", "ACA"
MATRIX = ak.Matrix("ACGT", 3 * np.eye(4) - 2)


@attrs.frozen
class Plain(NumpyBackend):
    """Preferred, but it knows no feature, and fails if it is given one."""

    name: ClassVar[str] = "plain"
    priority: ClassVar[float] = 99
    takes_packed: ClassVar[bool] = True
    problem_features: ClassVar[frozenset[str]] = frozenset()

    def posterior(self, problem):
        assert not problem.features
        return super().posterior(problem)

    def tables(self, problem, *, best):
        assert not problem.features
        return super().tables(problem, best=best)

    def decode_packed(self, packed, threshold):
        raise AssertionError("it was given packed pairs that it does not support")


@attrs.frozen
class Unpacked(Plain):
    takes_packed: ClassVar[bool] = False


@attrs.frozen(eq=False)
class Banded(Problem):
    """A problem of a later release."""

    @property
    def features(self):
        return super().features | {"band"}


@pytest.fixture
def with_plain(install):
    install(plain=plugin(backends={"plain": Plain()}))


@pytest.mark.parametrize(
    ("options", "features"),
    [
        ({}, set()),
        ({"mode": "local"}, {"local"}),
        ({"gaps": "capped:3,1,5"}, {"gap_cost_table"}),
        ({"recursion": "miyazawa32"}, {"repeated_traces"}),
        ({"scoring": "fitted1"}, {"gap_cost_table", "product_term", "surcharges"}),
    ],
)
def test_a_problem_lists_its_features(options, features):
    ensemble = ak.ensemble(*PAIR, **{"scoring": MATRIX} | options)
    assert ensemble.problem.features == ensemble.problem.transposed().features == features
    assert ensemble.anchored([(0, 0)]).problem.features == features | {"anchors"}
    assert features | {"anchors"} <= ak.Backend.problem_features


def test_a_new_field_of_a_problem_is_not_overlooked():
    """If this fails, give the field a name in `Problem.features`, and keep it in stored files."""
    assert [" ".join(attrs.fields_dict(kind)) for kind in (Problem, Side, PairTerms)] == [
        "pairs a b empty kt local paths memory band",
        "gaps start end surcharges partners",
        "table rows columns left right",
    ]


def test_a_backend_that_declares_nothing_never_gets_a_later_feature(install):
    @attrs.frozen
    class Older(ak.Backend):
        priority: ClassVar[float] = 99

        def refuses(self, problem):
            return None

        def posterior(self, problem):
            raise AssertionError

    @attrs.frozen
    class Newer(NumpyBackend):
        name: ClassVar[str] = "newer"
        problem_features: ClassVar[frozenset[str]] = ak.Backend.problem_features | {"band"}

    install(some=plugin(backends={"older": Older(), "newer": Newer()}))
    ensemble = ak.ensemble(*PAIR, scoring=MATRIX, mode="local").anchored([(0, 0)])
    banded = Banded(*attrs.astuple(ensemble.problem, recurse=False))
    assert (ensemble.engine, ensemble.engine_for(banded)) == (Older(), Newer())


@pytest.mark.usefixtures("with_plain")
def test_auto_passes_over_a_backend_that_lacks_a_feature():
    ensemble = pickle.loads(pickle.dumps(ak.ensemble(*PAIR, scoring=MATRIX)))
    assert ensemble.backend == "plain"
    assert ensemble.anchored([(1, 1)]).backend == "numpy"
    assert ak.ensemble(*PAIR, scoring=MATRIX, mode="local").backend == "numpy"
    rows, expected = (
        ak.Aligner(scoring=MATRIX, mode="local", backend=backend).batch([PAIR, ("A?", "A")])
        for backend in ("auto", "numpy")
    )
    assert rows.equals(expected)


def test_the_conformance_kit_keeps_to_the_features_too():
    check(Unpacked(), quick=True)


def test_a_named_backend_that_lacks_a_feature_is_an_error():
    local = ak.Aligner(scoring=MATRIX, mode="local", backend=Plain())
    with pytest.raises(ak.AlignkitError, match=r"'plain' cannot run.*does not support local"):
        local.ensemble(*PAIR)
    with pytest.raises(ak.AlignkitError, match="does not support local"):
        local.batch([PAIR])
    with pytest.raises(ak.AlignkitError, match="does not support anchors"):
        ak.ensemble(*PAIR, scoring=MATRIX, backend=Plain()).anchored([(1, 1)])


def test_an_analysis_takes_its_own_problems_to_another_backend():
    found, expected = (
        analysis.robustness(ak.ensemble(*PAIR, scoring=MATRIX, backend=backend))
        for backend in (Plain(), "numpy")
    )
    assert found == pytest.approx(expected)
