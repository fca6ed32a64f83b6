"""Profiles: enumeration and dense tables check the NumPy version, which checks the C."""

import itertools

import numpy as np
import pytest

import alignkit as ak
import alignkit_msa
from alignkit_msa import library, profiles
from alignkit_msa.profiles import ENTRY, Profile
from relatives import Relatives

MEMORY = 10**8


@pytest.fixture
def extension():
    return pytest.importorskip("alignkit_msa._profiles", reason="built without a compiler")


def sparse(table):
    entries = np.empty(np.count_nonzero(table), ENTRY)
    entries["residue"], entries["column"] = np.nonzero(table)
    entries["value"] = table[table != 0]
    return Profile(entries, table.shape[1])


def dense(profile, residues):
    table = np.zeros((residues, profile.width), np.float32)
    table[profile.entries["residue"], profile.entries["column"]] = profile.entries["value"]
    return table


def tables(rng, residues, widest):
    """Two random ones; often of whole numbers, so that chains tie."""
    density, whole = rng.uniform(0.02, 0.6), rng.random() < 0.5
    for width in rng.integers(0, widest + 1, 2):
        values = rng.integers(1, 3, (residues, width)) if whole else rng.random((residues, width))
        yield (values * (rng.random(values.shape) < density)).astype(np.float32)


def test_the_best_pairs_are_those_of_enumeration():
    rng = np.random.default_rng(0)
    for _ in range(100):
        a, b = tables(rng, 5, 5)
        gains = a.T.astype(float) @ b
        best = max(
            gains[list(i), list(j)].sum()
            for count in range(min(gains.shape) + 1)
            for i in itertools.combinations(range(len(gains)), count)
            for j in itertools.combinations(range(gains.shape[1]), count)
        )
        pairs = profiles.best_pairs_in_numpy(sparse(a), sparse(b), MEMORY)
        assert (np.diff(pairs, axis=0) > 0).all()
        assert gains[tuple(pairs.T)].sum() == pytest.approx(best, rel=1e-12)


def test_c_finds_the_same_pairs_even_on_ties(extension):
    rng = np.random.default_rng(1)
    for _ in range(400):
        a, b = map(sparse, tables(rng, 12, 30))
        expected = profiles.best_pairs_in_numpy(a, b, MEMORY)
        assert profiles.best_pairs(a, b, MEMORY).tolist() == expected.tolist()


@pytest.mark.parametrize("in_c", [False, True])
def test_profiles_add_as_dense_tables_do_and_come_apart_again(in_c, request, monkeypatch):
    monkeypatch.setattr(
        profiles, "_profiles", request.getfixturevalue("extension") if in_c else None
    )
    rng = np.random.default_rng(2)
    for _ in range(100):
        a, b = (table + np.float32(0.01) * (table > 0) for table in tables(rng, 8, 12))
        pairs = profiles.best_pairs(sparse(a), sparse(b), MEMORY)
        first, second = profiles.places(pairs, a.shape[1], b.shape[1])
        assert (first[pairs[:, 0]] == second[pairs[:, 1]]).all()
        width = a.shape[1] + b.shape[1] - len(pairs)
        assert np.union1d(first, second).tolist() == list(range(width))
        last_use = rng.integers(0, 4, 8, np.int32)
        expected = np.zeros((8, width), np.float32)
        expected[:, first] = a
        expected[:, second] += b
        total = profiles.add(sparse(a), first, sparse(b), second, last_use, step=0)
        assert total.entries.tolist() == sparse(expected * (last_use > 0)[:, None]).entries.tolist()
        back = np.full(width, -1)
        back[first] = range(len(first))
        rest = profiles.add(total, back, sparse(b).negated(), back[second], last_use, step=0)
        np.testing.assert_allclose(dense(rest, 8), a * (last_use > 0)[:, None], rtol=1e-4)


@pytest.mark.parametrize("all_pairs_up_to", [80, 4])
def test_a_family_is_the_same_without_the_extension(extension, all_pairs_up_to, monkeypatch):
    monkeypatch.setattr(library, "ALL_PAIRS_UP_TO", all_pairs_up_to)
    monkeypatch.setattr(library, "HUBS", 3)
    sequences = Relatives([0.3, 0.2, 0.1], length=40).sequences
    expected = alignkit_msa.align(sequences).rows
    monkeypatch.setattr(profiles, "_profiles", None)
    assert alignkit_msa.align(sequences).rows == expected


def test_c_keeps_to_its_budget_and_its_arrays(extension):
    profile, same = sparse(np.eye(100)), np.arange(100)
    with pytest.raises(ak.AlignkitError, match="joining two groups"):
        profiles.best_pairs(profile, profile, 500)
    with pytest.raises(ValueError, match="wrong size"):
        profiles.best_pairs(profile._replace(width=99), profile, MEMORY)
    with pytest.raises(ValueError, match="wrong size"):
        profiles.add(profile, same, profile, same, np.zeros(99, np.int32))
