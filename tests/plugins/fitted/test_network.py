"""The network and the objective's gradient, against their definitions."""

import functools

import numpy as np
import pytest

import alignkit as ak
from alignkit.analysis import Reference
from alignkit.plugin import AMINO_ACIDS
from alignkit_fitted import network, words
from alignkit_fitted.compiled import in_numpy, runner
from alignkit_fitted.files import fitted1
from alignkit_fitted.gradient import TOLERANCE, gradient
from alignkit_fitted.model import Calibration, model_of


def defined(weights, tokens):
    """The outputs as docs/fitting.md words them, a residue at a time."""
    beyond = len(weights["embedding"]) - 1

    def token(t):
        return tokens[t] if 0 <= t < len(tokens) else beyond

    def hidden(t, steps):
        if not steps:
            window = np.concatenate([weights["embedding"][token(t + k)] for k in range(-4, 5)])
            return (window @ weights["window"] + weights["window_by_letter"][token(t)]).clip(0)
        *earlier, step = steps
        three = [hidden(t + k * step, earlier) for k in (-1, 0, 1)]
        change = np.concatenate(three) @ weights[f"dilated{step}"] + weights[f"bias{step}"]
        return three[1] + change.clip(0)

    rows = [
        (hidden(t, (2, 4)) @ weights["output"] + weights["output_by_letter"][x]) * (x != beyond - 1)
        for t, x in enumerate(tokens)
    ]
    return np.reshape(rows, (-1, network.OUTPUTS))


def test_a_batch_gives_each_sequence_its_defined_outputs():
    weights, rng = fitted1()._weights, np.random.default_rng(0)
    sequences = [rng.integers(21, size=length) for length in (30, 0, 1, 12)]
    for tokens, found in zip(sequences, network.Pass(weights, sequences).outputs, strict=True):
        np.testing.assert_allclose(found, defined(weights, tokens), atol=1e-5)


@pytest.mark.parametrize("letters", [4, 20])
def test_the_compiled_network_agrees_with_numpy(isa, letters, calls):
    compiled = pytest.importorskip("alignkit_fitted._network", reason="built without a compiler")
    in_c = calls(compiled, "run")
    rng = np.random.default_rng(letters)
    shapes = network.shapes(letters).items()
    weights = {name: rng.normal(0, 0.2, shape).astype(np.float32) for name, shape in shapes}
    for length in (*range(20), 127, 128, 129, 137, 256, 1001):
        tokens = rng.integers(letters + 1, size=length, dtype=np.uint8)
        both = runner(weights, 2)(tokens), in_numpy(weights, 2, tokens)
        for found, expected in zip(*both, strict=True):
            np.testing.assert_allclose(found, expected, atol=1e-5)
    assert in_c


@pytest.mark.parametrize("length", [0, 3, 4, 5, 300, 20_000])
def test_the_compiled_words_agree_with_numpy(length):
    compiled = pytest.importorskip("alignkit_fitted._network", reason="built without a compiler")
    tokens = np.random.default_rng(length).integers(21, size=length, dtype=np.uint8)
    assert compiled.words(tokens) == words.in_numpy(tokens)
    assert words._hashed is compiled.words


def references():
    rng = np.random.default_rng(1)
    core, flank = ("".join(rng.choice(list(AMINO_ACIDS), length)) for length in (16, 9))
    a, b = flank[:5] + core + "XA", flank[7:] + core[:6] + "GPGSU" + core[7:12] + flank
    pairs = np.array([(5 + k, 2 + k) for k in range(6)] + [(12 + k, 13 + k) for k in range(5)])
    yield Reference(ak.Record(a), ak.Record(b), pairs, np.ones(len(a), bool))
    yield Reference(ak.Record("WK"), ak.Record("GSHYRA"), np.array([(1, 4)]), np.ones(2, bool))


def in_both_orders():
    for reference in references():
        yield reference
        trusted = np.ones(len(reference.b), bool)
        yield Reference(reference.b, reference.a, reference.pairs[:, ::-1], trusted)


def objective(weights):
    scoring, total = model_of(AMINO_ACIDS, weights, Calibration(1, 0, 1, 0, 0)), 0
    for reference in in_both_orders():
        ensemble = ak.ensemble(reference.a, reference.b, scoring=scoring, backend="numpy")
        found = ensemble.match_probabilities()[tuple(reference.pairs.T)]
        total += np.log(found + TOLERANCE).sum() / len(found) ** 0.5
    return total


@pytest.mark.parametrize("name", list(fitted1()._weights))
def test_the_gradient_is_that_of_finite_differences(name, backend, monkeypatch):
    # In float64 throughout.
    weights = {key: values.astype(float) for key, values in fitted1()._weights.items()}
    weights["ends"] += 0.1
    monkeypatch.setattr(
        "alignkit_fitted.model.runner", lambda *model: functools.partial(in_numpy, *model)
    )
    direction = np.random.default_rng(2).normal(size=weights[name].shape)
    if name == "matrix":
        direction += direction.T
    up, down = (objective(weights | {name: weights[name] + by * direction}) for by in (1e-6, -1e-6))
    assert up != down
    nudge, tolerance = (1e-5, 1e-3) if backend == "numpy" else (1e-3, 2e-2)
    found = gradient(AMINO_ACIDS, weights, list(in_both_orders()), backend=backend, nudge=nudge)
    assert np.sum(found[name] * direction) == pytest.approx((up - down) / 2e-6, rel=tolerance)
