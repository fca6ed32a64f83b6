"""Short pairs, which a batch decodes one to a lane, against the same pairs alone."""

import random

import attrs
import numpy as np
import pytest

import alignkit as ak
from alignkit.batch.packing import Packer

kernel = pytest.importorskip("alignkit_native._kernel", reason="built without a compiler")

LETTERS = "ACDEFGHIKLMNPQRSTVWY"


def lopsided_matrix():
    scores = np.random.default_rng(1).normal(-0.7, 1, (20, 20))
    scores[2, 5] = scores[7, 7] = -np.inf
    return ak.Matrix(LETTERS, scores)


def short_pairs():
    rng = random.Random(1)

    def protein(length):
        return "".join(rng.choices(LETTERS, k=length))

    pairs = [(protein(rng.randint(1, 70)), protein(rng.randint(1, 70))) for _ in range(30)]
    for length in (10, 30, 40, 45, 50, 90):  # Z passes the range of floats
        domain, other = protein(length), protein(length)
        pairs += [
            (domain, domain),
            (domain + other, other + domain),
            (protein(300) + domain, domain + protein(300)),
            (protein(300) + domain + protein(60), protein(300) + domain + protein(60)),
        ]
    for m, n in [(1024, 240), (9, 1024), (1025, 3), (496, 496), (512, 512)]:  # at the limits
        pairs.append((protein(m), protein(n)))
    return [*pairs, ("W" * 200, "D" * 200), ("", "MKV"), ("mkXBu*", "MKZoV")]


@pytest.fixture
def in_lanes(monkeypatch):
    """For each packed pair that the kernel decodes, its lengths and whether it had a lane."""
    decode, seen = kernel.decode_packed, []

    def watched(report, packed, threshold):
        blocks = decode(report, packed, threshold)
        shapes = map(tuple, np.diff(packed.offsets, axis=0).tolist())
        seen.extend(zip(shapes, np.frombuffer(blocks[-1], bool).tolist(), strict=True))
        return blocks

    monkeypatch.setattr(kernel, "decode_packed", watched)
    return seen


@pytest.mark.parametrize(
    ("options", "threshold"),
    [
        ({}, 0),
        ({"mode": "local"}, 0.1),
        ({"end_gaps": "interior"}, 0),
        ({"end_gaps": (5, 0.5), "temperature": 0.3}, 0.4),
        ({"end_gaps": ak.EachEnd(a_start="free", b_end=(2, 0.1))}, 0),
        ({"gap_open": 30, "gap_extend": 8}, 0),
        ({"gap_open": 9, "gap_extend": 0, "temperature": 5}, 0),
        ({"scoring": lopsided_matrix()}, 0),
    ],
)
def test_lanes_agree_with_single_pairs_and_ignore_each_other(in_lanes, isa, options, threshold):
    aligner = ak.Aligner(**{"scoring": "blosum62", "backend": "native"} | options)
    pairs = short_pairs()
    rows, fewer = (
        aligner.batch(some, threshold=threshold, confidence=True).drop("pair")
        for some in (pairs, pairs[::-3])
    )
    assert fewer.equals(rows[::-3])
    had_lane = dict(in_lanes)
    assert all(had_lane[len(a), len(b)] for a, b in pairs[:30])  # the unrelated ones
    for row, pair in zip(rows.to_dicts(), pairs, strict=True):
        ensemble = aligner.ensemble(*pair)
        found = ensemble.alignment(row["cigar"], start=(row["a_start"], row["b_start"]))
        best = ensemble.mea(threshold)
        assert row["log_z"] == pytest.approx(ensemble.log_z, abs=3e-5)
        assert row["confidence"] == pytest.approx(found.confidence, abs=3e-5)
        assert (row["score"], row["identity"]) == pytest.approx((found.score, found.identity))
        gains = [(alignment.confidence - threshold).sum() for alignment in (found, best)]
        assert gains[0] == pytest.approx(gains[1], abs=3e-5)


def test_lanes_take_pairs_up_to_their_limits_and_no_others(in_lanes, isa):
    rng = random.Random(2)
    fits = {(1024, 240): True, (9, 1024): True, (496, 496): True}
    fits |= {(1025, 3): False, (512, 512): False, (0, 3): False}
    pairs = [["".join(rng.choices(LETTERS, k=length)) for length in shape] for shape in fits]
    ak.Aligner(scoring="blosum62").batch([*pairs, ("W" * 99, "W" * 99)])
    assert dict(in_lanes) == fits | {(99, 99): False}  # whose Z passes the range of floats


def test_a_tight_budget_is_kept_by_leaving_the_lanes_alone(in_lanes):
    pairs = short_pairs()
    tight, ample = (ak.Aligner(scoring="blosum62", memory=size) for size in ("3MB", "1GB"))
    expected = ample.batch(pairs)["log_z"].to_list()
    assert any(had_lane for _, had_lane in in_lanes)
    in_lanes.clear()
    assert tight.batch(pairs)["log_z"].to_list() == pytest.approx(expected, abs=3e-5)
    assert {had_lane for _, had_lane in in_lanes} == {False}


@pytest.mark.parametrize(
    "damage",
    [
        {"offsets": np.array([[0, 0], [4, 2]])},
        {"offsets": np.array([[2, 0], [1, 2]])},
        {"offsets": np.array([[0, 0]])},
        {"rows": np.array([0, 99, 0], np.int32)},
        {"b": b"M"},
    ],
)
def test_a_damaged_pack_is_refused(damage):
    packed = Packer.of(ak.Aligner(scoring="blosum62"))(["MKV"], ["MV"])
    with pytest.raises(ValueError, match=r"offsets|index|shape"):
        kernel.decode_packed(print, attrs.evolve(packed, **damage), 0.0)
