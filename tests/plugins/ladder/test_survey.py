"""The survey that picks a ladder's rungs: C against Python, and both against the truth."""

import numpy as np
import pytest

import evolution
from alignkit_ladder import survey as surveys
from alignkit_ladder.between import Scores, filled
from alignkit_ladder.chain import rough_alignment
from evolution import DNA, PROTEIN

SCORES = Scores(2, 3, 6, 1)
RUNGS = [(round(1000 * np.log(x)), round(1000 * np.log(1 - x))) for x in (0.5, 0.8, 0.99)]


def tokens(record, molecule):
    return bytes("".join(molecule.letters).find(x) % 256 for x in record.residues)


def varied_pairs(molecule):
    """Relatives, strangers, repeats and scraps, some with ambiguous letters."""
    rng, source = np.random.default_rng(0), molecule.random
    makers = [
        lambda: evolution.evolved(molecule, source(rng.integers(20, 300), rng), rng.random(), rng),
        lambda: evolution.two_domains(molecule, source, 0.5, "close", rng),
        lambda: evolution.shared_domain(molecule, source, 0.9, rng),
        lambda: evolution.tandem_repeat(source, rng),
        lambda: evolution.cut_amplicon(source, rng),
    ]
    for number in range(60):
        pair = makers[number % len(makers)]()
        a, b = tokens(pair.a, molecule), bytearray(tokens(pair.b, molecule))
        for at in rng.integers(len(b), size=number % 4) if b else []:
            b[at] = 255
        yield sorted([a, bytes(b)], key=len)
    yield from [(b"", b""), (b"", b"\0"), (b"\xff" * 9, b"\xff" * 9), (b"\0" * 90, b"\0" * 200)]
    yield b"\0\1\2" * 80, b"\0\1\2" * 90
    left, right = (bytes(rng.integers(4, size=40).tolist()) for _ in "lr")
    yield tuple(left + b"\0\1\2" * copies + right for copies in (20, 120))


@pytest.mark.parametrize("molecule", [DNA, PROTEIN], ids=["dna", "protein"])
def test_c_gives_what_python_gives(molecule):
    compiled = pytest.importorskip("alignkit_ladder._survey", reason="built without a compiler")
    assert surveys._survey is compiled.survey
    results = []
    for a, b in varied_pairs(molecule):
        arguments = a, b, len(molecule.letters), SCORES, RUNGS
        results.append(compiled.survey(*arguments))
        assert results[-1] == surveys.in_python(*arguments)
    assert any(len(regions) > 1 for regions, *_ in results)
    assert any(long_gap for *_, long_gap, _, _ in results)


def test_the_columns_between_seeds_are_optimal():
    from Bio.Align import PairwiseAligner

    peer = PairwiseAligner(match_score=2, mismatch_score=-3, open_gap_score=-6, extend_gap_score=-1)
    rng = np.random.default_rng(0)
    for _ in range(50):
        a, b = (rng.integers(4, size=rng.integers(1, 20), dtype=np.uint8).tobytes() for _ in "ab")
        columns = filled(a, b, 4, SCORES)
        gaps = sum(x in "DI" and x != y for x, y in zip(columns, " " + columns, strict=False))
        skipped = columns.count("D") + columns.count("I")
        score = 2 * columns.count("=") - 3 * columns.count("X") - 5 * gaps - skipped
        assert score == peer.score(a.decode(), b.decode())


def test_it_finds_where_a_close_domain_ends():
    rng = np.random.default_rng(0)
    shared, first, second = (bytes(rng.integers(20, size=n).tolist()) for n in (100, 80, 80))
    found = surveys.survey(shared + first, bytes(5) + shared + second, 20, SCORES, RUNGS)
    (close, i, j), rest = found.regions
    assert (close, j - i, rest) == (2, 5, (0, 180, 185))
    assert 100 <= i <= 102


def test_chance_seldom_gives_a_rough_alignment():
    rng = np.random.default_rng(0)
    pairs = [evolution.random_dna(200, share, rng) for share in (0.5, 0.8) * 30]
    found = [rough_alignment(tokens(x.a, DNA), tokens(x.b, DNA), 4, SCORES)[2] for x in pairs]
    assert sum(map(bool, found)) <= 6
