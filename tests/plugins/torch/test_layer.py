"""The two functions, as a user of PyTorch calls them."""

import functools
import importlib
import re

import numpy as np
import pytest

import alignkit as ak
from alignkit.plugin import Surcharges
from fixtures.extras import require_torch

torch = require_torch()
layer = importlib.import_module("alignkit_torch")
log_z, match_probabilities = layer.log_z, layer.match_probabilities
assert_close = torch.testing.assert_close

both = pytest.mark.parametrize("function", [log_z, match_probabilities])
types = pytest.mark.parametrize(
    ("dtype", "within"), [(torch.float64, 1e-11), (torch.float32, 2e-5)]
)
OPTIONS = [{}, {"mode": "local"}, {"end_gaps": "interior"}, {"end_gaps": (0.7, 0.1)}]


@pytest.fixture(autouse=True)
def seeded():
    torch.manual_seed(0)


def normal(*shape, dtype=torch.float64):
    return torch.randn(shape, dtype=dtype).requires_grad_()


def positive(*shape, dtype=torch.float64):
    return (0.2 + torch.rand(shape, dtype=dtype)).requires_grad_()


def ensemble_of(scores, **options):
    m, n = scores.shape
    scoring = ak.PairScores(scores.numpy(force=True), k=1)
    return ak.ensemble("A" * m, "A" * n, scoring=scoring, backend="numpy", **options)


def assert_equals(ensemble, within, *arguments, **options):
    assert log_z(*arguments, **options).item() == pytest.approx(ensemble.log_z, within, within)
    found = match_probabilities(*arguments, **options).numpy(force=True)
    np.testing.assert_allclose(found, ensemble.match_probabilities(), rtol=0, atol=within)


@types
@pytest.mark.parametrize("options", OPTIONS)
@pytest.mark.parametrize("shape", [(0, 0), (0, 3), (4, 0), (1, 1), (6, 9), (40, 23)])
def test_they_equal_the_ensemble(shape, options, dtype, within):
    scores = 2 * normal(*shape, dtype=dtype)
    scores[scores < -2] = -torch.inf
    ensemble = ensemble_of(scores, gap_open=2.1, gap_extend=0.3, **options)
    assert_equals(ensemble, within, scores, 2.1, 0.3, **options)


@types
def test_every_cost_equals_its_part_in_a_model(dtype, within):
    scores, table, extra = normal(8, 6, dtype=dtype), normal(2, 3), (normal(9, 3), normal(7, 3))

    class Gaps(ak.AffineGaps):
        def by_position(self, record, side):
            return Surcharges(*extra["ab".index(side)].numpy(force=True).T)

    class Ends(ak.EndGaps):
        def costs(self, interior, end):
            row = [0, *table[int(end.endswith("end"))].tolist()]
            return np.take(row, np.arange(len(interior)), mode="clip")

    class Unrelated(Ends):
        def empty_cost(self, m, n):
            return -6.0

    for ends, empty in (Ends(), None), (Unrelated(), -6.0):
        ensemble = ensemble_of(scores, gaps=Gaps(2, 0.5), end_gaps=ends)
        options = {"end_costs": table, "surcharges": extra, "empty_cost": empty}
        assert_equals(ensemble, within, scores, 2, 0.5, **options)


@pytest.mark.parametrize("options", OPTIONS)
def test_gradcheck(options):
    inputs = normal(4, 5), positive(), positive()
    assert torch.autograd.gradcheck(functools.partial(match_probabilities, **options), inputs)
    assert torch.autograd.gradcheck(functools.partial(log_z, **options), inputs)
    assert torch.autograd.gradgradcheck(functools.partial(log_z, **options), inputs)


def test_gradgradcheck_by_the_scores_alone():
    assert torch.autograd.gradgradcheck(lambda scores: log_z(scores, 1.5, 0.2), [normal(3, 4)])


@both
def test_gradcheck_of_every_cost_in_a_padded_batch(function):
    def called(scores, gap_open, gap_extend, ends, table, empty, *extra):
        costs = {"end_gaps": tuple(ends), "end_costs": table, "empty_cost": empty}
        lengths = [(3, 2), (2, 3)]
        return function(scores, gap_open, gap_extend, lengths=lengths, surcharges=extra, **costs)

    costs = positive(2), positive(), positive(2), normal(2, 2), normal(2)
    assert torch.autograd.gradcheck(
        called, (normal(2, 3, 3), *costs, normal(2, 4, 3), normal(4, 3))
    )


def with_gradients(function, inputs, **options):
    result = function(*inputs, **options)
    return result, *torch.autograd.grad(result.square().sum(), inputs)


@both
@pytest.mark.parametrize("scale", [1, 100])
def test_float32_follows_float64(function, scale):
    scores = scale * (normal(150, 90, dtype=torch.float32) - 1)
    scores[60:] += 3 * scale * torch.eye(90)
    single = scores, *(torch.tensor(scale * x, requires_grad=True) for x in (3.0, 0.5))
    found = with_gradients(function, single, end_gaps="interior")
    expected = with_gradients(function, [x.double() for x in single], end_gaps="interior")
    assert {x.dtype for x in found} == {torch.float32}
    assert_close(found, expected, check_dtype=False, rtol=1e-4, atol=1e-4)


def test_float32_takes_the_native_kernel(calls):
    seen = calls(pytest.importorskip("alignkit_native._kernel"), "posterior")
    log_z(normal(5, 5), 2, 1)
    assert not seen
    log_z(normal(5, 5, dtype=torch.float32), 2, 1).backward()
    match_probabilities(normal(5, 5, dtype=torch.float32), positive(), 1)
    assert len(seen) == 2


@pytest.mark.parametrize("dtype", [torch.float32, torch.float64])
def test_the_largest_scores_and_costs_give_exact_probabilities(dtype):
    scores = torch.full((200, 201), -torch.inf, dtype=dtype)
    scores.diagonal().fill_(1e9)
    scores.diagonal(1).fill_(1e9)
    found = match_probabilities(scores, 1e9, 1e9)
    assert_close(found, (scores > 0).to(dtype) / 2)


@both
@pytest.mark.parametrize("threads", [1, 3])
@pytest.mark.parametrize("dtype", [torch.float32, torch.float64])
def test_a_batch_is_its_pairs_whatever_the_padding_holds(function, threads, dtype, monkeypatch):
    monkeypatch.setattr(torch, "get_num_threads", lambda: threads)
    lengths = [(5, 2), (0, 4), (3, 6), (5, 6)]
    padded = [torch.full(x, torch.nan, dtype=dtype) for x in ((4, 5, 6), (4, 6, 3), (4, 7, 3))]
    for k, (m, n) in enumerate(lengths):
        for own in padded[0][k, :m, :n], padded[1][k, : m + 1], padded[2][k, : n + 1]:
            own.normal_()
    scores, a, b, opens = inputs = *(x.requires_grad_() for x in padded), positive(4)
    ends = {"end_gaps": (0.5, 0.2)}
    whole = function(scores, opens, 0.3, lengths=torch.tensor(lengths), surcharges=(a, b), **ends)
    singly = torch.zeros_like(whole)
    for k, (m, n) in enumerate(lengths):
        extra = a[k, : m + 1], b[k, : n + 1]
        own = singly[k, :m, :n] if whole.ndim > 1 else singly[k]
        own.copy_(function(scores[k, :m, :n], opens[k], 0.3, surcharges=extra, **ends))
    assert_close(whole, singly)
    assert_close(*(torch.autograd.grad(x.square().sum(), inputs) for x in (whole, singly)))


@both
@pytest.mark.parametrize("shape", [(0, 0), (3, 0), (0, 2, 2), (2, 0, 3)])
def test_nothing_to_align_has_gradients_of_zero(function, shape):
    result, *gradients = with_gradients(function, (normal(*shape), positive(), positive()))
    assert result.shape == (shape[:-2] if function is log_z else shape)
    assert not any(x.any() for x in (result, *gradients))


def test_a_forbidden_pair_has_no_gradient_even_if_the_loss_is_steep_there():
    scores = normal(4, 4)
    masked = scores.masked_fill(torch.eye(4, dtype=bool), -torch.inf)
    match_probabilities(masked, 1.0, 0.5).sqrt().sum().backward()
    assert scores.grad.isfinite().all()
    assert scores.grad.count_nonzero() == 12


@both
def test_any_layout_and_type_of_tensor(function):
    scores = torch.randint(-3, 4, (8, 5))
    expected = function(scores.double(), 2, 1)
    assert_close(function(scores.double().T.contiguous().T, 2, 1), expected)
    assert_close(function(scores.double().repeat_interleave(2, 1)[:, ::2], 2, 1), expected)
    assert_close(function(scores.double().numpy(), np.float32(2), torch.tensor([1])), expected)
    for other in (scores, scores.half(), scores.bfloat16()):
        assert_close(function(other, 2, 1), expected.float())
    assert torch.autograd.gradcheck(lambda x: function(x.T.expand(2, 3, 2), 2, 1), [normal(2, 3)])


@both
def test_pytorchs_modes(function):
    inputs = normal(4, 5, dtype=torch.float32), positive(), 0.5
    expected = function(*inputs)
    for mode in (torch.no_grad, torch.inference_mode):
        with mode():
            found = function(*inputs)
        assert not found.requires_grad
        assert_close(found, expected)
    for context in (torch.autocast("cpu"), torch.device("meta")):  # a default device, not the CPU
        with context:
            found = function(*inputs)
        assert_close(found, expected)


@both
def test_a_result_can_be_changed_in_place_and_used_twice(function):
    scores = normal(4, 5)
    (once,) = torch.autograd.grad(function(scores, 2, 1).sum(), scores)
    doubled = function(scores, 2, 1).mul_(2).sum()
    doubled.backward(retain_graph=True)
    doubled.backward()
    assert_close(scores.grad, 4 * once)


def test_a_third_derivative_raises():
    scores = normal(3, 3)
    (second,) = torch.autograd.grad(
        match_probabilities(scores, 2, 1)[0, 0], scores, create_graph=True
    )
    with pytest.raises(NotImplementedError, match="but no further"):
        (second + scores).sum().backward()


@both
@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"scores": torch.zeros(3)}, "scores must have shape (m, n) or (batch, m, n), not (3,)"),
        ({"scores": "ACGT"}, "scores must be a tensor or numbers, not str"),
        ({"scores": torch.eye(2) > 0}, "scores must hold real numbers, not torch.bool"),
        ({"scores": torch.eye(2).to_sparse()}, "scores must be a dense tensor"),
        ({"scores": [[0, np.nan]]}, "the score at [0, 1] is nan"),
        ({"scores": [[[0]], [[np.inf]]]}, "the score at [1, 0, 0] is inf"),
        ({"gap_open": -11}, "gap_open is a cost: give a number from 0 to 1e+09, not -11"),
        ({"gap_extend": torch.tensor(torch.nan)}, "gap_extend is a cost"),
        ({"gap_open": None}, "gap_open must be a tensor or numbers, not NoneType"),
        ({"gap_open": torch.ones(3)}, "gap_open must be a single number or have shape (2,), not"),
        ({"lengths": [3, 4]}, "lengths must be two whole numbers (m, n) for each pair"),
        ({"lengths": (torch.tensor([3, 2]), torch.tensor([2, 3]))}, "lengths must have a row"),
        ({"lengths": [(3, 4), (4, 3)]}, "lengths (4, 3) do not fit scores of shape (2, 3, 4)"),
        ({"lengths": [(3, 4), (-1, 3)]}, "lengths (-1, 3) do not fit"),
        ({"mode": "glocal"}, "mode must be 'global' or 'local', not 'glocal'"),
        ({"end_gaps": "no"}, "end_gaps must be 'free', 'interior' or (open, extend), not 'no'"),
        ({"end_gaps": (1, -1)}, "end_gaps is a cost"),
        ({"end_gaps": "interior", "mode": "local"}, "end_gaps cannot be set in local mode"),
        ({"end_costs": torch.ones(5)}, "end_costs must have shape (2, 5) or"),
        ({"empty_cost": np.inf}, "empty_cost is a cost"),
        ({"surcharges": torch.ones(4, 3)}, "surcharges must be a pair of tensors"),
        ({"surcharges": (torch.ones(3, 3), torch.ones(4, 3))}, "must have shape (4, 3) or"),
        ({"memory": "plenty"}, "memory"),
    ],
)
def test_bad_input_gets_one_line(function, change, message):
    arguments = {"scores": torch.zeros(2, 3, 4), "gap_open": 2, "gap_extend": 1} | change
    with pytest.raises(ak.AlignkitError, match=re.escape(message)) as raised:
        function(**arguments)
    assert "\n" not in str(raised.value)
