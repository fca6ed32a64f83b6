"""Multiple alignments of families whose true alignment is known."""

import itertools
import pickle

import numpy as np
import pytest
from Bio.Seq import Seq

import alignkit as ak
from alignkit.plugin import AMINO_ACIDS, reverse_complement
from alignkit_msa import align, library, pairs, replicates, words
from relatives import Relatives

PROTEIN = "MKWVTFISLLDEAYSRGVQHNPCTKEIAHRFNDLGEQMYKWTP"


def without(text, start, end):
    return text[:start] + "-" * (end - start) + text[end:]


def ungapped(rows):
    return [row.replace("-", "") for row in rows]


def random_text(letters, length, seed=0):
    return "".join(np.random.default_rng(seed).choice(list(letters), length))


def without_empty_columns(rows):
    return list(
        map("".join, zip(*(x for x in zip(*rows, strict=True) if set(x) != {"-"}), strict=True))
    )


@pytest.mark.parametrize("options", [{}, {"scoring": "blosum62"}, {"mode": "local"}])
def test_plain_deletions_fragments_and_copies_are_plainly_right(either_method, options):
    cuts = [(0, 0), (10, 13), (24, 25), (10, 13), (0, 22), (20, 43), (30, 36)]
    rows = [without(PROTEIN, *cut) for cut in cuts] + [PROTEIN.replace("H", "Q").lower()]
    family = align(ungapped(rows), **options)
    assert list(family.rows) == rows
    assert np.median(family.column_confidence) > 0.95
    assert not any(family.looks_unrelated)


@pytest.mark.parametrize("letters", [AMINO_ACIDS, "ACGT", "ACGU"])
def test_a_close_family_is_nearly_perfect(either_method, letters):
    truth = Relatives([0.04, 0.03, 0.02], 120, letters)
    family = align(truth.sequences)
    assert ungapped(family.rows) == truth.sequences
    assert truth.found(family.pairs) > 0.99


def test_a_distant_family_beats_its_pairs_and_close_relatives_lose_nothing(either_method):
    truth = Relatives([0.3, 0.25, 0.15, 0.02])
    family = align(truth.sequences)

    def alone(x, y):
        return ak.align(truth.sequences[x], truth.sequences[y]).pairs

    far, twins = [(x, 15 - x) for x in range(8)], [(x, x + 1) for x in range(0, 16, 2)]
    assert truth.found(family.pairs, far) > truth.found(alone, far)
    assert truth.found(family.pairs, twins) >= truth.found(alone, twins)


def test_confidence_tells_right_pairs_from_wrong():
    truth = Relatives([0.35, 0.3, 0.2], 120)
    family, couples = align(truth.sequences), list(itertools.combinations(range(8), 2))
    right = np.hstack([truth.correct(x, y, family.pairs(x, y)) for x, y in couples])
    promised = np.hstack([family.pair_confidence(x, y) for x, y in couples])
    assert right[promised > 0.9].mean() > 0.9
    assert right[promised < 0.5].mean() < 0.6
    np.testing.assert_allclose(
        family.pair_confidence(0, 7), family.pair_confidence(7, 0), atol=1e-3
    )


def test_neither_order_nor_threads_matter(either_method, monkeypatch):
    monkeypatch.setattr(pairs, "_LOCAL", 20_000)
    sequences = Relatives([0.4, 0.3, 0.1, 0.01], 50).sequences
    expected, order = align(sequences), np.random.default_rng(0).permutation(16)
    found = align([sequences[x] for x in order], threads=3)
    assert found.rows == tuple(expected.rows[x] for x in order)
    assert found.column_confidence.tolist() == expected.column_confidence.tolist()
    for x, own in zip(order, found.confidence, strict=True):
        assert own.tolist() == expected.confidence[x].tolist()


def test_two_sequences_get_the_pairwise_answer(globins):
    for a, b in globins, globins[::-1], ("GGATCCAAATGCACT", "GGATCCAATGCACTTT"):
        family, expected = align([a, b]), ak.align(a, b)
        assert family.rows == expected.rows
        np.testing.assert_allclose(family.pair_confidence(0, 1), expected.confidence)
        np.testing.assert_allclose(family.column_confidence, expected.column_confidence, atol=1e-6)


def test_one_sequence_copies_and_empty_ones():
    assert align([PROTEIN]).rows == (PROTEIN,)
    copies = align([PROTEIN, PROTEIN.lower(), PROTEIN])
    assert (copies.width, copies.column_confidence.min()) == (len(PROTEIN), 1)
    with pytest.warns(ak.AlignkitWarning, match="empty, and so all gaps: '2'"):
        rows = align([PROTEIN, "", PROTEIN[3:], PROTEIN[:-3]]).rows
    assert rows[1] == "-" * len(PROTEIN)


def test_work_is_linear_in_a_large_family(calls, monkeypatch):
    monkeypatch.setattr(library, "HUBS", 5)
    monkeypatch.setattr(words, "_LARGEST_CLUSTER", 20)
    monkeypatch.setattr(words, "_SEEDS", 6)
    truth = Relatives([0.1, 0.05, 0.05, 0.05, 0.05, 0.05, 0.05], 50)
    chunks = calls(pairs, "probable_matches")
    family = align(truth.sequences, scoring="blosum62")
    assert sum(len(chunk) for _, chunk in chunks) <= 128 * (5 + 3)
    assert truth.found(family.pairs, [(x, 127 - x) for x in range(64)]) > 0.9


def test_a_stranger_is_flagged_doubted_and_harmless(either_method):
    truth = Relatives([0.1, 0.1, 0.05])
    family = align([*truth.sequences, random_text(AMINO_ACIDS, 70, seed=5)])
    assert family.looks_unrelated == (False,) * 8 + (True,)
    assert family.pair_confidence(0, 8).mean() < 0.4 < 0.9 < family.pair_confidence(0, 7).mean()
    assert max(family.pair_confidence(0, 8).max(), family.confidence[8].max()) <= 0.4
    assert truth.found(family.pairs) >= truth.found(align(truth.sequences).pairs) - 0.005


@pytest.mark.parametrize("letters", [AMINO_ACIDS, "ACGT"])
@pytest.mark.parametrize(("change", "count"), [(0, 1), (0, 2), (0.02, 1), (0.02, 2)])
def test_strangers_cast_no_doubt_on_the_rest_and_cannot_vouch_for_each_other(
    letters, change, count
):
    own = Relatives([change] * 2, 100, letters).sequences
    others = Relatives([0.05], 100, letters, seed=7).sequences[:count]
    family = align([*(own if change else own[:1] * 4), *others])
    assert family.looks_unrelated == (False,) * 4 + (True,) * count
    assert np.median(family.confidence[0]) > 0.95
    assert family.pair_confidence(0, 4).max(initial=0) <= 0.4


@pytest.mark.parametrize("letters", [AMINO_ACIDS, "ACGT"])
def test_fragments_and_isoforms_lie_where_the_whole_sequence_puts_them(letters):
    whole = random_text(letters, 240)
    rows = [
        whole,
        *("-" * at + whole[at : at + 60].ljust(240 - at, "-") for at in range(0, 181, 30)),
    ]
    family = align(ungapped(rows))
    assert list(family.rows) == rows
    assert family.column_confidence.min() > 0.9
    isoforms = align(ungapped([whole, without(whole, 50, 100), without(whole, 100, 150)]))
    assert len(isoforms.pairs(1, 2)) <= 145  # 140, give or take where a gap lies


def test_reversed_dna_is_turned_if_asked_and_otherwise_warned_of():
    sequences = [*Relatives([0.05, 0.05, 0.05], 150, "ACGT").sequences, random_text("ACGT", 200, 9)]
    given = [reverse_complement(x) if at in (0, 2, 5) else x for at, x in enumerate(sequences)]
    family = align(given, strand="both")
    assert family.rows == align(sequences).rows
    assert "".join(view.strand for view in family.views) == "-+-++-+++"
    assert family.to_polars()["position"][0] == len(given[0]) - 1
    with pytest.warns(ak.AlignkitWarning, match="as given: '1', '3', '6'; give strand='both'"):
        assert ungapped(align(given).rows) == given


def test_coding_dna_is_aligned_by_codon():
    codons = {str(Seq(x).translate()): x for x in map("".join, itertools.product("TACG", repeat=3))}
    rows = [PROTEIN, without(PROTEIN, 10, 13), without(PROTEIN, 24, 25), without(PROTEIN, 30, 33)]
    expected = ["".join(codons.get(x, "---") for x in row) for row in rows]
    whole, stopped, turned, shifted = ungapped(expected)
    given = [whole, stopped + "TAA", reverse_complement(turned + "TGA"), f"CTAA{shifted}TAGCC"]
    family = align(given, translate=True)
    assert (list(family.rows), list(family.codon_rows)) == (rows, expected)
    assert [view.frame for view in family.views] == [1, 1, -1, 2]
    assert align([*given, PROTEIN], translate=True).codon_rows == (*expected, None)


def test_added_sequences_leave_an_alignment_as_it_is(either_method):
    truth = Relatives([0.1, 0.1, 0.05, 0.03])
    old = [f"-{row}" for row in align(truth.sequences[::2]).rows]
    old[0] = ungapped(old)[0].ljust(len(old[0]), "-")  # even a bad row stays
    family = align([*truth.sequences[1::2], truth.sequences[2]], add_to=old)
    assert without_empty_columns(family.rows[:8]) == without_empty_columns(old)
    assert family.width >= len(old[0])
    assert family.rows[-1] == family.rows[1]
    assert family.confidence[0].mean() < family.confidence[1].mean()

    def pairs_of(x, y):
        return family.pairs(x // 2 + 8 * (x % 2), y // 2 + 8 * (y % 2))

    assert truth.found(pairs_of, list(itertools.combinations(range(2, 16), 2))) > 0.96


def kept_in_replicates(family, others):
    """For every pair of residues: the share of replicates that have it, and its confidence."""
    kept, promised = [], []
    for x, y in itertools.combinations(range(len(family)), 2):
        own = family.pairs(x, y) @ [1000, 1]
        kept += [np.mean([np.isin(own, z.pairs(x, y) @ [1000, 1]) for z in others], axis=0)]
        promised += [family.pair_confidence(x, y)]
    return np.hstack(kept), np.hstack(promised)


def test_replicates_follow_their_seed_and_differ_where_confidence_is_low(either_method):
    sequences = Relatives([0.35, 0.3, 0.2]).sequences
    family, others = align(sequences), list(replicates(sequences, 6, seed=1))
    assert len({other.rows for other in others}) == 6
    again = replicates(sequences[::-1], 2, seed=1, threads=2)
    assert [other.rows[::-1] for other in again] == [other.rows for other in others[:2]]
    assert next(replicates(sequences, 1, seed=2)).rows != others[0].rows
    kept, promised = kept_in_replicates(family, others)
    assert kept[promised > 0.9].mean() > 0.9 > 0.8 > kept[promised < 0.5].mean()


def test_replicates_keep_sure_pairs_about_as_often_as_promised():
    families = (Relatives([0.35, 0.3, 0.2], seed=seed).sequences for seed in range(4))
    kept, promised = np.hstack(
        [kept_in_replicates(align(x), list(replicates(x, 6, seed=1))) for x in families]
    )
    assert kept[promised > 0.9].mean() > 0.95


def test_trimming_keeps_the_sure_columns_and_their_numbers():
    family = align(Relatives([0.35, 0.3]).sequences)
    sure = pickle.loads(pickle.dumps(family.trimmed(0.5).trimmed(0.8)))
    kept = np.flatnonzero(family.column_confidence >= 0.8)
    assert 0 < len(kept) < family.width
    assert sure.original_columns.tolist() == kept.tolist()
    assert sure.rows == tuple("".join(row[at] for at in kept) for row in family.rows)
    np.testing.assert_allclose(sure.column_confidence, family.column_confidence[kept])
    left = np.isin(family.pairs(0, 3)[:, 0], sure.pairs(0, 3)[:, 0])
    np.testing.assert_allclose(sure.pair_confidence("1", "4"), family.pair_confidence(0, 3)[left])


@pytest.mark.parametrize(
    ("records", "options", "complaint"),
    [
        ([], {}, "no sequences"),
        ("family.fa", {}, "give a list"),
        (["MKW?F"], {}, "position 4"),
        ([PROTEIN, PROTEIN[1:], "MKWVTFIS?LDE"], {}, "'3', position 9"),
        ([PROTEIN, PROTEIN[1:], "ACGTTGCATG" * 5], {}, "is a protein but"),
        ([PROTEIN], {"threads": 0}, "threads"),
        ([PROTEIN], {"circular": True}, "circular does not apply"),
        ([PROTEIN], {"scoring": ak.PairScores(np.eye(3))}, "positions of one pair"),
        ([PROTEIN], {"add_to": ["MKW", "MK"]}, "is not aligned"),
        ([PROTEIN], {"add_to": [7]}, "gapped rows"),
        ([PROTEIN[at:] for at in range(20)], {"memory": "200kB"}, "20 sequences would take"),
    ],
)
def test_bad_input_is_named(records, options, complaint):
    with pytest.raises(ak.AlignkitError, match=complaint):
        align(records, **options)
