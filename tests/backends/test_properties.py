"""What must hold at lengths that enumeration cannot reach."""

from pathlib import Path

import numpy as np
import pytest
from Bio.Align import PairwiseAligner, substitution_matrices

import alignkit as ak
from alignkit.testing.cases import Maker

GLOBINS = Path(__file__).parents[2] / "examples" / "globins.fasta"
ENDS = {"free": (0, 0), "interior": None, (4, 0.5): (4, 0.5)}


def related_pair(seed):
    maker = Maker(seed)
    core = maker.sequence(maker.rng.integers(5, 50))
    flanks = [maker.sequence(maker.rng.integers(20)) for _ in range(4)]
    return flanks[0] + core + flanks[1], flanks[2] + maker.relative(core) + flanks[3]


def test_the_thesis_globins(backend):
    ensemble = ak.ensemble(*ak.read_records(GLOBINS), scoring="gonnet", backend=backend)
    assert (ensemble.model.scoring.label, ensemble.backend) == ("gonnet300", backend)
    assert ensemble.optimal_score == pytest.approx(52.97, abs=0.005)
    assert ensemble.log_z == pytest.approx(20.85745, abs=1e-5)


@pytest.mark.parametrize("mode", ["global", "local"])
@pytest.mark.parametrize("ends", ENDS)
@pytest.mark.parametrize("seed", range(6))
def test_optimal_score_is_biopythons(backend, seed, ends, mode):
    gap_open, gap_extend = [(11, 1), (6, 2), (4, 4)][seed % 3]
    peer = PairwiseAligner(mode=mode, substitution_matrix=substitution_matrices.load("BLOSUM62"))
    peer.open_gap_score, peer.extend_gap_score = -gap_open, -gap_extend
    if ENDS[ends] and mode == "global":
        peer.open_end_gap_score, peer.extend_end_gap_score = (-cost for cost in ENDS[ends])
    a, b = related_pair(seed)
    costs = {"gap_open": gap_open, "gap_extend": gap_extend, "end_gaps": ends}
    ensemble = ak.ensemble(a, b, scoring="blosum62", mode=mode, backend=backend, **costs)
    assert ensemble.optimal_score == ensemble.optimal().score == peer.score(a, b)


@pytest.mark.parametrize("options", [{}, {"end_gaps": "interior"}, {"mode": "local"}], ids=str)
@pytest.mark.parametrize("seed", range(4))
def test_swapping_transposes_and_reversing_mirrors(backend, tolerance, seed, options):
    aligner = ak.Aligner(scoring="blosum62", backend=backend, **options)
    a, b = related_pair(seed)
    plain, swapped, mirrored = (aligner.ensemble(*x) for x in ((a, b), (b, a), (a[::-1], b[::-1])))
    for other, back in ((swapped, np.transpose), (mirrored, np.flip)):
        assert other.log_z == pytest.approx(plain.log_z, abs=tolerance)
        assert other.optimal_score == plain.optimal_score
        np.testing.assert_allclose(
            back(other.match_probabilities()), plain.match_probabilities(), atol=tolerance
        )


def test_a_seed_gives_one_series_whatever_the_threads(backend):
    ensemble = ak.ensemble(*related_pair(1), scoring="blosum62", backend=backend)
    series = list(ensemble.sample(101, seed=5))
    for threads in (2, 3, 7):
        assert list(ensemble.sample(101, seed=5, threads=threads)) == series
    assert list(ensemble.sample(20, seed=5, skip=70)) == series[70:90]
    assert list(ensemble.sample(101, seed=6)) != series
    assert len(ensemble.sample(0, seed=5)) == 0


def test_a_higher_threshold_trades_recall_for_precision(backend):
    ensemble = ak.ensemble(*ak.read_records(GLOBINS), scoring="blosum62", backend=backend)
    found = {threshold: ensemble.mea(threshold) for threshold in (0, 0.3, 0.7)}
    assert all(x.confidence.min() > threshold for threshold, x in found.items())
    assert np.diff([len(x.pairs) for x in found.values()]).max() < 0
    assert np.diff([x.expected_accuracy for x in found.values()]).min() > 0
