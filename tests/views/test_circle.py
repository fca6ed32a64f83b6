"""Circles. A rotated record must give what the linear one gives, at shifted positions."""

import pickle
from pathlib import Path

import numpy as np
import pytest
from Bio.Seq import reverse_complement

import alignkit as ak
from alignkit_gaps import PositionGaps
from evolution import DNA, PROTEIN, evolved

EVERYDAY = Path(__file__).parent / "everyday"
(REF,) = (record.residues for record in ak.read_records(EVERYDAY / "ref.fa"))


def rotated(sequence, by):
    return sequence[by:] + sequence[:by]


def pair_set(pairs):
    return set(map(tuple, pairs.tolist()))


@pytest.mark.parametrize("options", [{}, {"mode": "local"}, {"match": 2, "mismatch": -3}])
@pytest.mark.parametrize("strand", "+-")
@pytest.mark.parametrize(("name", "start", "length"), [("origin", 260, 70), ("rotated", 120, 300)])
def test_b_runs_across_the_origin(name, start, length, strand, options, backend):
    (b,) = (record.residues for record in ak.read_records(EVERYDAY / f"{name}.fa"))
    b = b if strand == "+" else reverse_complement(b)
    found = ak.align(REF, b, circular=True, strand="both", backend=backend, **options)
    assert found.pairs.tolist() == [[(start + j) % 300, j] for j in range(length)]
    assert (found.strand, found.identity, found.a.residues) == (strand, 1, REF)
    assert found.rows[0].replace("-", "") == (REF * 2)[slice(*found.a_span)]
    assert np.median(found.confidence) > 0.99
    assert found.compatible.all()


@pytest.mark.parametrize("length", [16, 40, 140, 170, 290, 300])
def test_a_piece_is_found_wherever_it_starts(length):
    for start in range(0, 300, 7):
        b = reverse_complement(rotated(REF, start)[:length])
        found = ak.align(REF, b, circular=True, strand="both")
        assert found.pairs[:, 0].tolist() == [(start + j) % 300 for j in range(length)]


def test_a_read_far_from_the_origin_is_aligned_as_on_a_line():
    assert ak.align(REF, REF[100:160], circular=True).cigar == "100D60M140D"


@pytest.mark.parametrize(
    ("molecule", "length", "identity"),
    [(DNA, 3000, 0.85), (DNA, 1000, 0.99), (DNA, 1000, 0.72), (PROTEIN, 400, 0.7)],
)
def test_a_rotated_and_reversed_genome_gives_the_same_pairs(molecule, length, identity):
    rng = np.random.default_rng(1)
    pair = evolved(molecule, molecule.random(length, rng), identity, rng)
    a, b = pair.a.residues, pair.b.residues
    straight = pair_set(ak.align(a, b).pairs)
    for by in rng.integers(len(b), size=3):
        turned = reverse_complement(rotated(b, by)) if molecule is DNA else rotated(b, by)
        pairs = ak.align(a, turned, circular=True, strand="both").pairs
        back = pair_set((pairs + np.array([0, by])) % (len(a), len(b)))
        assert len(back & straight) >= (0.99 if identity >= 0.85 else 0.97) * len(straight)


@pytest.mark.parametrize("by", [0, 390, 700, 1150, 1290])
def test_a_plasmid_with_an_insert_keeps_its_backbone(by):
    rng = np.random.default_rng(2)
    a, insert = DNA.random(1000, rng), DNA.random(300, rng)
    found = ak.align(a, rotated(a[:400] + insert + a[400:], by), circular=True)
    assert found.digits.count("1") >= 995


def test_an_assembly_that_overlaps_itself_covers_the_circle_once():
    found = ak.align(REF, (REF * 3)[120:480], circular=True)
    assert found.digits.count("1") == 300


def test_no_copy_of_a_repeat_is_lost_to_the_cut():
    dimer = rotated(REF * 2, 30)  # one copy lies across the origin, and the other opposite it
    table = ak.ensemble(dimer, REF[:60], circular=True, scoring="dna").match_probabilities()
    assert table[[0, 300], 30] == pytest.approx([0.5, 0.5], abs=1e-3)


@pytest.mark.parametrize(("a", "b"), [("", "ACGT"), ("ACGT", ""), ("A", "A"), ("AC", "GTGTGTGT")])
def test_tiny_circles(a, b):
    rows = ak.align(a, b, circular=True, molecule="dna").rows
    assert sorted(rows[0].replace("-", "")) == sorted(a)


@pytest.fixture(params=["global", "local"])
def both(request):
    """An ensemble on a circle, the linear one that it should equal, and the shift between them."""
    a, b = REF[:60], REF[45:52] + "A" + REF[52:60] + REF[:10] + REF[12:25]
    circle = ak.ensemble(a, b, circular=True, mode=request.param, scoring="dna")
    cut = circle.views[0].cut
    assert 25 <= cut <= 45
    return circle, ak.ensemble(rotated(a, cut), b, mode=request.param, scoring="dna"), cut


@pytest.mark.parametrize(
    "table",
    [
        ak.Ensemble.match_probabilities,
        lambda x: x.unpaired_probabilities()[0],
        ak.analysis.robustness,
        ak.analysis.through_scores,
        lambda x: ak.analysis.position_entropy(x)[0],
        lambda x: ak.analysis.position_entropy([x.optimal(), *x.sample(9, seed=1)])[0],
    ],
)
def test_rows_of_tables_are_in_the_order_of_the_record(both, table):
    circle, line, cut = both
    assert table(circle) == pytest.approx(np.roll(table(line), cut, axis=0))


@pytest.mark.parametrize(
    "find",
    [
        lambda x: [x.mea(), x.optimal(), ak.analysis.probability_alignment(x)],
        lambda x: x.sample(5, seed=1),
        lambda x: x.k_optimal(x.mea(), 4).values(),
        lambda x: ak.analysis.k_optimal_ties(x, 2),
        lambda x: ak.analysis.best_alignments(x, 3),
        lambda x: ak.analysis.through_each_pair(x, margin=3),
        lambda x: [y for y, _ in zip(ak.analysis.non_overlapping(x), "12", strict=False)],
        lambda x: [y.alignment for y in ak.analysis.gap_cost_intervals(x)],
        lambda x: [x.anchored(x.sample(1, seed=2)[0].pairs[::5]).mea()],
        lambda x: [pickle.loads(pickle.dumps(x.mea()))],
    ],
)
def test_alignments_are_in_the_positions_of_the_record(both, find):
    circle, line, cut = both
    for found, expected in zip(find(circle), find(line), strict=True):
        assert found.pairs.tolist() == [[(i + cut) % 60, j] for i, j in expected.pairs.tolist()]
        assert (found.rows, found.digits) == (expected.rows, expected.digits)
        assert found.score == expected.score
        assert found.column_confidence == pytest.approx(expected.column_confidence)


def test_an_alignment_can_be_given_back(both):
    circle, _, _ = both
    found = circle.mea()
    for given in found, found.pairs, found.to_biopython():
        assert circle.alignment(given) == found
    for given in found.cigar, found.rows:
        assert circle.alignment(given, start=(found.a_span[0], found.b_span[0])) == found


def test_summaries_of_samples_are_in_the_positions_of_the_record(both):
    circle, line, cut = both
    found, expected = circle.sample(200, seed=1), line.sample(200, seed=1)
    assert found.pair_frequencies().rows() == sorted(
        ((i + cut) % 60, *rest) for i, *rest in expected.pair_frequencies().rows()
    )
    assert found.gaps()["start"].to_list() == [
        (start + cut) % 60 if side == "a" else start
        for side, start in expected.gaps().select("sequence", "start").rows()
    ]
    assert found.to_polars(circle.mea())["distance"].equals(
        expected.to_polars(line.mea())["distance"]
    )
    pairs, probabilities = circle.probable_pairs(0.01)
    assert pairs.tolist() == np.argwhere(circle.match_probabilities() > 0.01).tolist()
    assert probabilities == pytest.approx(circle.match_probabilities()[tuple(pairs.T)])


@pytest.mark.parametrize("mode", ["global", "local"])
def test_a_batch_agrees_with_each_pair_alone(mode):
    aligner = ak.Aligner(circular=True, strand="both", mode=mode)
    reads = [rotated(REF, 260)[:70], reverse_complement(rotated(REF, 120)), REF[100:160]]
    *rows, bad = aligner.batch([(REF, b) for b in [*reads, "AC?"]]).to_dicts()
    for row, b in zip(rows, reads, strict=True):
        alone = aligner.align(REF, b)
        assert (row["a_start"], row["a_end"]) == alone.a_span
        assert (row["cigar"], row["strand"]) == (alone.cigar, alone.strand)
    assert "position 3" in bad["error"]


def test_a_bad_letter_is_named_at_its_own_position():
    with pytest.raises(ak.AlignkitError, match=r"'a', position 301: '\?'"):
        ak.align(REF + "?", rotated(REF, 120), circular=True)


@pytest.mark.parametrize(
    "options",
    [
        {"circular": True, "scoring": ak.Profile("ACGT", np.eye(4))},
        {"strand": "minus", "scoring": ak.PairScores(np.eye(4))},
        {"strand": "minus", "gaps": PositionGaps("affine:5,1", b=[0, 1, 2, 3, 4])},
    ],
)
def test_values_by_position_are_never_applied_to_other_positions(options):
    with pytest.raises(ak.AlignkitError, match="positions as given"):
        ak.align("ACGT", "ACGT", **options)


def test_the_command_hints_at_a_circle(run):
    for b in rotated(REF, 260)[:70], reverse_complement(rotated(REF, 120)):
        assert run("align a b", a=[REF], b=[b]).err.endswith("give --circular\n")
        assert "circle" not in run("align a b --circular").err
    assert not run("align a b", b=[REF[:60] + REF[240:]]).err
