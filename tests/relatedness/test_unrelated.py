"""`looks_unrelated`, for a pair and in a batch, and the screen behind it."""

import functools
import itertools
import random
import re
from pathlib import Path

import numpy as np
import pytest

import alignkit as ak
from alignkit.plugin import AMINO_ACIDS, Screen
from alignkit.problem.screen import MOST_NEEDED, MOST_SHIFT


def drawn(letters, length, seed):
    return "".join(random.Random(seed).choices(letters, k=length))


def flags(pairs, **options):
    return ak.Aligner(**options).batch(pairs)["looks_unrelated"].to_list()


def test_random_dna_says_so_in_every_row(backend):
    records = ak.read_records(Path(__file__).parent / "data" / "random.fa")
    pairs, aligner = list(itertools.combinations(records, 2)), ak.Aligner(backend=backend)
    rows = aligner.batch(pairs)
    assert rows["looks_unrelated"].to_list() == [True] * 28
    paired = [sum(map(int, re.findall(r"(\d+)M", cigar))) for cigar in rows["cigar"]]
    assert rows["aligned_pairs"].to_list() == paired
    assert all(aligner.ensemble(*pair).looks_unrelated is True for pair in pairs)


@pytest.mark.parametrize(
    ("letters", "tail"),
    [
        ("ACGT", ""),
        ("AAAATTTTCG", ""),
        ("ACGT", "A" * 40),
        ("ACGT", "CA" * 20),
        ("ACGT", "N" * 40),
        (AMINO_ACIDS, ""),
        (AMINO_ACIDS, "Q" * 30),
        ("KKEENNDIILSYF", ""),
    ],
)
def test_strangers_of_any_composition_or_with_a_repeat(letters, tail):
    pairs = [(drawn(letters, 150, n) + tail, drawn(letters, 170, 99 + n) + tail) for n in range(40)]
    assert sum(flags(pairs)) >= 36


DNA, PROTEIN = drawn("ACGT", 3000, 0), drawn(AMINO_ACIDS, 400, 0)


@pytest.mark.parametrize(
    ("a", "b"),
    [
        ("Q" * 100, "Q" * 100),
        ("CAG" * 20, "CAG" * 25),
        ("MKV", "mkv"),
        ("ANIQADATVA", "ANIQAATVA"),
        ("GATTACAGCAT", "GATTCCAGAT"),
        ("GAGAGSGAGAGTGAGAGAGAGAGS", "GAGAGSGAGAGYGAGAGSGAGAGS"),
        (PROTEIN, PROTEIN[100:105]),
        (PROTEIN[:100], PROTEIN[95:200]),
        (DNA, DNA[500:512].replace("T", "U")),
        (DNA, DNA[500:507] + "N" + DNA[508:514] + "N" + DNA[515:522]),
        (DNA[:100], DNA[92:200]),
    ],
    ids=lambda sequence: sequence[:10],
)
@pytest.mark.filterwarnings("ignore::alignkit.AlignkitWarning")
def test_short_and_exact_matches_are_not_unrelated(a, b):
    assert flags([(a, b), (b, a)]) == [False, False]


@pytest.mark.parametrize(
    "options", [{"scoring": "blosum62"}, {"mode": "local", "temperature": 3}, {"scoring": "pam"}]
)
def test_only_the_letters_decide(options):
    rng = random.Random(1)
    copies = ["".join(x if rng.random() < 0.45 else rng.choice(PROTEIN) for x in PROTEIN[:60])
              for _ in range(9)]  # fmt: skip
    pairs = list(itertools.combinations(copies, 2))
    expected = [ak.ensemble(b, a).looks_unrelated for a, b in pairs]
    assert 3 < sum(expected) < len(pairs) - 3
    assert flags([(f"{a[:9]}- {a[9:]}", b.lower()) for a, b in pairs], **options) == expected


def test_it_is_false_where_nothing_can_be_said():
    assert ak.ensemble("ab", "ba", scoring=ak.Matrix("AB", np.eye(2))).looks_unrelated is False
    assert flags([(PROTEIN, ""), ("MK?", PROTEIN)]) == [False, None]


def best_by_definition(table, a, b, gap_open, extend, corner):
    @functools.cache
    def best(i, j):
        if i < 0 or j < 0:
            return max(corner - (i + j + 2), 0)
        return max(0, best(i - 1, j - 1) + int(table[a[i], b[j]]), in_gap(i, j))

    @functools.cache
    def in_gap(i, j):
        before = [(x, y) for x, y in ((i - 1, j - 2), (i - 2, j - 1)) if min(x, y) >= 0]
        return max((max(in_gap(*x), best(*x) - gap_open) for x in before), default=0) - extend

    def ended(i, j):
        overhangs = len(a) - 1 - i, len(b) - 1 - j
        return best(i, j) + (0 if all(overhangs) else max(corner - sum(overhangs), 0))

    return max(ended(i, j) for i in range(len(a)) for j in range(len(b)))


def test_the_screen_reaches_the_best_score_and_no_more():
    check_screen("numpy")


@pytest.mark.parametrize("isa", ["baseline", "avx2"], indirect=True)  # it has no wider build
def test_the_screen_in_c_reaches_the_best_score_and_no_more(isa, calls):
    in_c = calls(pytest.importorskip("alignkit_native._screen"), "screen")
    check_screen("native")
    assert in_c


def check_screen(backend):
    rng, engine = np.random.default_rng(0), ak.Aligner(backend=backend).backend
    for case in range(40):
        table = np.triu(rng.integers(-14, 6, (24, 24)), 1)
        table = table + table.T + np.diag(rng.integers(5, 23, 24))
        a, b = (rng.integers(24, size=rng.integers(1, 80), dtype=np.uint8) for _ in "ab")
        if case % 4 == 0:
            b = np.concatenate([b[:3], a])  # past the range of a byte
        gap_open, shift = rng.integers(5, 25), rng.choice([0, 1, MOST_SHIFT])
        best = best_by_definition(table - shift, a, b, gap_open, 3, 18)
        needs = np.minimum([best, best + 1], MOST_NEEDED)
        pairs = np.array([(*two, gap_open, shift, x) for two in ((0, 1), (1, 0)) for x in needs])
        codes, offsets = np.concatenate([a, b]), np.cumsum([0, len(a), len(b)])
        screen = Screen(table.astype(np.int8), 3, 18, codes, offsets, pairs)
        assert engine.screen(screen).tolist() == (needs <= best).tolist() * 2
