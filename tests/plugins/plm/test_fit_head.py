"""Fitting a head to embeddings."""

import itertools
from pathlib import Path

import numpy as np
import pytest

import alignkit as ak
from alignkit.analysis import evaluate, read_families
from alignkit.plugin import AMINO_ACIDS
from alignkit_plm import Head, fit, with_head
from alignkit_plm.examples import Example, conserved_directions, varied
from fixtures.extras import require_torch

require_torch()


def write_families(folder, count, rng):
    """Pairs whose letters are unrelated, and whose embeddings share 8 of their 24 numbers."""
    Path(folder).mkdir()
    Path("states").mkdir(exist_ok=True)
    for at in range(count):
        shared, rows = rng.normal(size=(60, 8)), []
        for side, start in enumerate([rng.integers(5, 15), rng.integers(25, 40)]):
            kept = ~np.isin(np.arange(60), start + np.arange(rng.integers(1, 6)))
            states = np.column_stack([shared, np.zeros((60, 16))]) + rng.normal(size=(60, 24))
            np.save(f"states/{folder}{at}_{side}.npy", 30 + 7 * states[kept])
            letters = np.where(kept, rng.choice(list(AMINO_ACIDS), 60), "-")
            rows.append(f">{folder}{at}_{side}\n{''.join(letters)}\n")
        Path(folder, f"{at}.fa").write_text("".join(rows))


def test_the_command_fits_a_head_to_any_embeddings(run):
    rng = np.random.default_rng(0)
    write_families("known", 30, rng)
    write_families("fresh", 15, rng)
    printed = run("fit known --embeddings states --steps 20 -o mine.safetensors")
    assert "families learned from: 24; held out: 6" in printed.err
    fresh = [family.reference(0, 1) for family in read_families("fresh")]
    found = evaluate(fresh, ak.Aligner(scoring="head:mine.safetensors,embeddings=states"))
    assert found.q > 0.8 > 0.5 > evaluate(fresh).q
    forgotten = run("align fresh/0.fa --scoring mine.safetensors", status=2)
    assert "head:mine.safetensors,embeddings=FOLDER" in forgotten.err


def test_a_fit_that_lacks_an_embedding_writes_nothing(run):
    write_families("known", 3, np.random.default_rng(0))
    Path("states/known2_1.npy").unlink()
    assert "known2_1" in run("fit known --embeddings states -o h.safetensors", status=2).err
    assert not Path("h.safetensors").exists()


@pytest.mark.parametrize(
    ("change", "complaint"),
    [
        (lambda x: x * 1e-7, "between 0.001 and"),
        (lambda x: (x - 30) * 1e-6 + 0.002, "vary too little"),
    ],
)
def test_a_fit_never_writes_a_head_that_would_not_open(run, change, complaint):
    write_families("known", 3, np.random.default_rng(0))
    for path in Path("states").iterdir():
        np.save(path, change(np.load(path)))
    line = "fit known --embeddings states --steps 1 --holdout 0 -o h.safetensors"
    assert complaint in run(line, status=2).err
    assert not Path("h.safetensors").exists()


def test_close_pairs_do_not_calibrate_a_head(proteins):
    rng, states = np.random.default_rng(0), {}
    for x in proteins(3):
        Path(f"{x.name}.fa").write_text(f">{x.name}\n{x.residues}\n>{x.name}b\n-{x.residues[1:]}\n")
        states[x.name] = rng.normal(size=(len(x), 4))
        states[x.name + "b"] = states[x.name][1:]
    with pytest.warns(ak.AlignkitWarning, match="not calibrated, as no pair under 30 %"):
        head = fit("p0.fa", "p1.fa", holdout="p2.fa", embeddings=states, steps=1)
    assert head._calibration.temperature > 1


def test_training_and_aligning_give_the_same_probabilities(proteins):
    from alignkit_plm.training import BALANCE, NETWORK, Learner, track

    rng, (a, b) = np.random.default_rng(0), proteins(2)
    states = {x.name: rng.normal(1, size=(len(x), 12)).astype(np.float32) for x in (a, b)}
    known = np.column_stack([np.arange(55), np.arange(1, 56)]), np.ones(55, bool)
    basis = conserved_directions(iter([Example(*states.values(), *known)]), rng)
    example = Example(*(track(x, states[x.name], basis) for x in (a, b)), *known)
    learner = Learner(basis, rng)
    for stage in NETWORK, BALANCE:
        assert list(learner.learn(stage, itertools.repeat([example]), 8))[-1] == 8
    scoring = with_head(Head(parameters=learner.parameters()), embeddings=states)
    found = ak.ensemble(a, b, scoring=scoring).match_probabilities()
    np.testing.assert_allclose(found, learner.predicted(example), atol=3e-3)  # half precision


def test_the_first_directions_tell_a_partner_from_its_neighbours():
    """Of three numbers, one is noise, one marks the family, and one marks the site."""
    rng, pairs = np.random.default_rng(0), np.tile(np.arange(40)[:, None], 2)

    def example():
        shared = np.column_stack([np.zeros(40), np.full(40, 9 * rng.normal()), rng.normal(size=40)])
        return Example(*(shared + rng.normal(size=(2, 40, 3)) * [1, 0.3, 0.3]), pairs, None)

    first = conserved_directions((example() for _ in range(300)), rng).directions[:, 0]
    assert abs(first[2]) > 0.95 * np.linalg.norm(first)


def test_a_varied_example_keeps_its_partners_and_judges_its_flanks():
    rng, a = np.random.default_rng(0), np.arange(1, 401)[:, None]
    pairs = np.column_stack([np.arange(50, 400), np.arange(350)])
    example = Example(a, a[50:], pairs, a[:, 0] % 2 == 0)
    for _ in range(100):
        x, y, pairs, judged = varied(example, [np.zeros((90, 1))], rng)
        assert len(pairs)
        assert x[pairs[:, 0]].all()
        np.testing.assert_array_equal(x[pairs[:, 0]], y[pairs[:, 1]])
        np.testing.assert_array_equal(judged, x[:, 0] % 2 == 0)
