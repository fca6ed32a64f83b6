"""Bundles: pairs with a product term, a gap cost table and surcharges, one to a lane."""

import itertools
import random

import attrs
import numpy as np
import pytest

import alignkit as ak
from alignkit.plugin import GapCosts, PairTerms, Surcharges, find, score_table

kernel = pytest.importorskip("alignkit_native._kernel", reason="built without a compiler")

LETTERS = "ACDEFGHIKLMNPQRSTVWY"
TABLE = score_table(np.random.default_rng(1).normal(-0.7, 1, (20, 20)))


def noise(record, salt, shape):
    return np.random.default_rng([salt, *record.residues.encode()]).normal(size=shape)


@attrs.frozen(eq=False)
class Lopsided(ak.Scoring):
    """Its table has no symmetry, and a sequence has other factors as `a` than as `b`."""

    rank: int
    size: float = 0.5
    molecule: str = "protein"
    separable = True

    def pair_scores(self, a, b):
        letters = ([LETTERS.index(x) for x in record.residues] for record in (a, b))
        factors = (self.size * noise(x, k, (len(x), self.rank)) for k, x in enumerate((a, b)))
        return PairTerms(TABLE, *letters, *(factors if self.rank else ()))


@attrs.frozen(eq=False)
class Uneven(ak.GapModel):
    """Random surcharges, except on sequences that start with A."""

    head: tuple
    size: float = 1

    def by_length(self, longest):
        return GapCosts(self.head, 0.4)

    def by_position(self, record, side):
        if record.residues.startswith("A"):
            return None
        return Surcharges(*self.size * noise(record, ord(side), (3, len(record) + 1)))


def protein_pairs(count=7, lengths=(37, 75)):
    rng = random.Random(1)
    texts = ["".join(rng.choices(LETTERS, k=rng.randint(*lengths))) for _ in range(count)]
    texts[:2] = ["A" + text for text in texts[:2]]
    return list(itertools.combinations(texts, 2))


@pytest.fixture
def in_lanes(monkeypatch):
    """For each bundled pair that the kernel decodes, whether it had a lane."""
    decode, seen = kernel.decode_bundle, []

    def watched(*arguments):
        blocks = decode(*arguments)
        seen.extend(np.frombuffer(blocks[-1], bool).tolist())
        return blocks

    monkeypatch.setattr(kernel, "decode_bundle", watched)
    return seen


def assert_rows_match_numpy(pairs, options, threshold=0):
    aligner, plain = (ak.Aligner(**options, backend=name) for name in ("native", "numpy"))
    rows = aligner.batch(pairs, threshold=threshold, confidence=True)
    for row, pair in zip(rows.to_dicts(), pairs, strict=True):
        ensemble = plain.ensemble(*pair)
        found = ensemble.alignment(row["cigar"], start=(row["a_start"], row["b_start"]))
        assert row["scoring"] == ensemble.model.scoring.label
        assert row["log_z"] == pytest.approx(ensemble.log_z, abs=3e-5)
        assert row["confidence"] == pytest.approx(found.confidence, abs=3e-5)
        assert (row["score"], row["identity"]) == pytest.approx((found.score, found.identity))
        gains = [(x.confidence - threshold).sum() for x in (found, ensemble.mea(threshold))]
        assert gains[0] == pytest.approx(gains[1], abs=3e-5)
    return rows


@pytest.mark.parametrize(
    ("options", "threshold"),
    [
        ({}, 0),
        ({"mode": "local"}, 0.1),
        ({"strand": "both", "temperature": 2}, 0),
        ({"scoring": "fitted2", "end_gaps": "interior"}, 0),
        ({"scoring": "fitted2", "gap_open": 15, "gap_extend": 1}, 0.3),
        ({"scoring": Lopsided(4), "gaps": Uneven((4, 5, 5.5))}, 0),
        ({"scoring": Lopsided(1), "gaps": Uneven((7, 7, 3)), "mode": "local"}, 0),
        ({"scoring": Lopsided(0), "gaps": Uneven((4,))}, 0),  # some pairs are plain
        ({"scoring": Lopsided(3), "gaps": Uneven((4, 6)), "end_gaps": (2, 0.1)}, 0),
    ],
)
def test_lanes_agree_with_numpy_and_ignore_each_other(in_lanes, isa, options, threshold):
    pairs = protein_pairs(5)
    rows = assert_rows_match_numpy(pairs, options, threshold)
    assert in_lanes == [True] * len(pairs)
    others = [(b[:40] + a, a[::-1] * 2) for a, b in pairs] + pairs[::-3]
    mixed = ak.Aligner(**options).batch(others, threshold=threshold, confidence=True)
    assert mixed[len(pairs) :].drop("pair").equals(rows[::-3].drop("pair"))


def test_the_shortest_sequences_get_lanes_too(in_lanes, isa):
    options = {"scoring": Lopsided(4), "gaps": Uneven((4, 5, 5.5))}
    assert_rows_match_numpy(pairs := protein_pairs(7, (1, 9)), options)
    assert in_lanes == [True] * len(pairs)


@pytest.mark.parametrize(
    "options",
    [
        {"scoring": Lopsided(5)},
        {"scoring": Lopsided(4), "gaps": Uneven((4, 5, 6, 6.5))},
        {"scoring": Lopsided(4, size=4)},
        {"scoring": Lopsided(0), "gaps": Uneven((4,), size=40)},
    ],
)
def test_what_lanes_cannot_hold_is_done_alone(in_lanes, isa, options):
    assert_rows_match_numpy(pairs := protein_pairs(4)[1:], options)
    assert in_lanes == [False] * len(pairs)


def test_a_pair_that_overflows_is_redone_alone(in_lanes, isa):
    (a, b), *_ = protein_pairs(2, (150, 150))
    assert_rows_match_numpy([(a, a), (a, b)], {"scoring": "fitted2"})
    assert in_lanes == [False, True]


@pytest.mark.parametrize("mode", ["global", "local"])
def test_each_pair_gets_its_own_rung_and_its_own_error(in_lanes, mode):
    rng = random.Random(2)
    texts = ["".join(rng.choices(LETTERS, k=length)) for length in (20, 30, 90, 260, 610, 700)]
    texts += [texts[3][:200], texts[2][:50] + "?", "".join(rng.choices("ACGT", k=80)), ""]
    pairs, aligner = list(itertools.combinations(texts, 2)), ak.Aligner(mode=mode)
    for row, pair in zip(aligner.batch(pairs).to_dicts(), pairs, strict=True):
        try:
            ensemble = aligner.ensemble(*pair)
        except ak.AlignkitError as error:
            assert row["error"] == str(error)  # noqa: PT017
        else:
            assert row["scoring"] == ensemble.model.scoring.label
            assert row["log_z"] == pytest.approx(ensemble.log_z, abs=1e-4)
    assert len(in_lanes) == 19  # of 21 pairs of proteins, one is close and one has a chance match


def test_a_sequence_is_scored_once_for_the_whole_batch(monkeypatch, in_lanes):
    scored = []

    class Counted(Lopsided):
        separable = True

        def pair_scores(self, a, b):
            scored.append(a.residues)
            return super().pair_scores(a, b)

    monkeypatch.setattr("alignkit.batch.chunks._FIRST_BUDGET", 1000)
    monkeypatch.setattr("alignkit.batch.run._LOCAL", 1000)
    ak.Aligner(scoring=Counted(4)).batch(pairs := protein_pairs())
    assert sorted(scored) == sorted({*itertools.chain(*pairs)})
    assert len(in_lanes) == len(pairs)


def test_a_subclass_is_not_held_to_what_its_parent_promised(in_lanes):
    class Doubled(Lopsided):
        def pair_scores(self, a, b):
            terms = super().pair_scores(a, b)
            return attrs.evolve(terms, table=terms.table * len(a) / len(b))

    decoded = []

    class Watched(type(find("backends", "native", ak.Backend))):
        def decode(self, jobs, threshold):
            decoded.extend(jobs)
            return super().decode(jobs, threshold)

    assert_rows_match_numpy(pairs := protein_pairs(3), {"scoring": Doubled(0)})
    ak.Aligner(backend=Watched()).batch(pairs)
    assert (in_lanes, len(decoded)) == ([], len(pairs))


@pytest.mark.parametrize(
    "damage",
    [
        {"text": b"M"},
        {"letters": np.array([0, 99, 0], np.int32)},
        {"factors": np.zeros((3, 2))},
        {"factors": None},
        {"surcharges": np.zeros((3, 3))},
        {"pairs": np.array([[0, 2]])},
        {"pairs": np.array([[-1, 0]])},
    ],
)
def test_a_damaged_bundle_is_refused(calls, damage):
    seen = calls(kernel, "decode_bundle")
    ak.Aligner(scoring="fitted2").batch([("MKV", "MWV")])
    bundle = seen[0][1]
    changes = damage if "pairs" in damage else {"a": [x._replace(**damage) for x in bundle.a]}
    with pytest.raises(ValueError, match=r"index|shape"):
        kernel.decode_bundle(print, attrs.evolve(bundle, **changes), 0.0)
