"""The defaults on what people align every day: small versions of benchmarks/everyday.py."""

from functools import partial
from pathlib import Path

import numpy as np
import pytest

import alignkit as ak
import evolution
from alignkit.analysis import Evaluation, evaluate
from evolution import DNA, PROTEIN, draw

CASES = Path(__file__).with_name("everyday")
CALIBRATION_ERROR = {"global": 0.02, "local": 0.04}
KNOWN_LIMIT = pytest.mark.xfail(strict=True, reason="a known limit: see docs/accuracy.md")
MOLECULES = pytest.mark.parametrize(
    ("molecule", "distant"), [(PROTEIN, 0.35), (DNA, 0.65)], ids=["protein", "dna"]
)


@pytest.mark.parametrize(
    ("a", "b", "cigar"),
    [
        ("ANIQADATVA", "ANIQAATVA", "5M1D4M"),
        ("QRHSVTKRLDAAEELQLKPGKRIEVRIILN", "QRHSVTKRLDAAEQLKPGKRIEVRIILN", "13M2D15M"),
    ],
)
def test_no_substitution_is_invented_beside_a_deletion(a, b, cigar):
    alignment = ak.align(a, b)
    assert (alignment.cigar, alignment.identity) == (cigar, 1)


@pytest.mark.parametrize(
    ("name", "cigar"),
    [("deletion.fa", "60M600D60M"), ("introns.fa", "50D80M400D70M700D90M50D")],
)
def test_a_long_gap_stays_whole(name, cigar):
    assert ak.align(*ak.read_records(CASES / name)).cigar == cigar


@pytest.mark.parametrize(
    ("simulate", "molecule", "count", "most"),
    [
        (evolution.cut_protein, PROTEIN, 400, 0.01),
        (evolution.cut_peptide, PROTEIN, 400, 0.05),
        (evolution.cut_amplicon, DNA, 100, 0.01),
        (evolution.spliced_gene, DNA, 40, 0.05),
    ],
    ids=["proteins", "peptides", "amplicons", "genes"],
)
def test_a_cut_copy_is_paired_with_its_own_letters(simulate, molecule, count, most):
    pairs = draw(partial(simulate, molecule.random), count, "cut")
    wrong = sum(not evolution.is_right(p, ak.align(p.a, p.b).pairs) for p in pairs)
    assert wrong <= most * count


@pytest.mark.parametrize("size", [2, 3, 5, 8])
@pytest.mark.parametrize(
    ("molecule", "length"), [(PROTEIN, 110), (DNA, 300)], ids=["protein", "dna"]
)
def test_substitutions_in_a_row_are_not_taken_for_two_gaps(molecule, length, size):
    rng, gapped = np.random.default_rng(size), 0
    for at in rng.integers(15, 85, 100):
        a = molecule.random(length, rng)
        b = a[:at] + molecule.random(size, rng) + a[at + size :]
        gapped += ak.align(a, b).cigar != f"{length}M"
    assert gapped <= 5


@pytest.mark.parametrize("identity_bin", [(0.9, 1), (0.7, 0.9), (0.5, 0.7)], ids=str)
@pytest.mark.parametrize(
    ("simulate", "molecule", "count", "compared"),
    [
        (evolution.peptide, PROTEIN, 400, 400),
        (evolution.protein, PROTEIN, 40, 40),
        (evolution.amplicon, DNA, 300, 30),
        (evolution.transcript, DNA, 30, 5),
        (evolution.long_read, DNA, 15, 5),
    ],
    ids=["peptides", "proteins", "amplicons", "transcripts", "reads"],
)
def test_calibrated_and_not_behind_biopython(
    simulate, molecule, count, compared, identity_bin, request
):
    pairs = draw(evolution.within(*identity_bin, simulate, molecule.random), count, "evolved")
    ours = evaluate(pairs)
    traces = ((pair, molecule.biopython_pairs(pair)) for pair in pairs[:compared])
    theirs = Evaluation.of((pair, trace, np.ones(len(trace))) for pair, trace in traces)
    leads = ours.found[:compared] - theirs.found
    assert leads.mean() >= -2 * leads.std(ddof=1) / np.sqrt(compared)
    if simulate in (evolution.transcript, evolution.long_read) and identity_bin[0] < 0.7:
        request.applymarker(KNOWN_LIMIT)
    assert ours.calibration_error <= CALIBRATION_ERROR["global"]


@pytest.mark.parametrize("length", [200, 500])
@pytest.mark.parametrize("at_share", [0.5, 0.65, 0.8])
def test_few_random_bases_are_paired_with_confidence(length, at_share):
    pairs = draw(partial(evolution.random_dna, length, at_share), 30, "random")
    confident = [(ak.align(pair.a, pair.b).confidence > 0.5).sum() for pair in pairs]
    assert np.mean(confident) <= 0.03 * length


@pytest.mark.parametrize("molecule", [PROTEIN, DNA], ids=["protein", "dna"])
def test_confidence_holds_where_a_repeat_hides_the_place_of_a_gap(molecule):
    pairs = draw(partial(evolution.tandem_repeat, molecule.random), 1000, "repeat")
    assert evaluate(pairs).calibration_error <= CALIBRATION_ERROR["global"]


@MOLECULES
@pytest.mark.parametrize("judged", ["close", "distant"])
def test_confidence_holds_in_each_of_two_unequal_domains(molecule, distant, judged):
    simulate = partial(evolution.two_domains, molecule, molecule.random, distant, judged)
    assert evaluate(draw(simulate, 400, "domains")).calibration_error <= CALIBRATION_ERROR["global"]


@pytest.mark.parametrize(
    ("molecule", "identity"),
    [
        pytest.param(DNA, 0.95, id="dna-95"),
        pytest.param(DNA, 0.65, id="dna-65"),
        pytest.param(PROTEIN, 0.95, id="protein-95"),
        pytest.param(PROTEIN, 0.5, id="protein-50"),
        pytest.param(PROTEIN, 0.35, id="protein-35", marks=KNOWN_LIMIT),
    ],
)
def test_confidence_holds_in_local_mode(molecule, identity):
    pairs = draw(
        partial(evolution.shared_domain, molecule, molecule.random, identity), 200, "local"
    )
    assert evaluate(pairs, ak.Aligner(mode="local")).calibration_error <= CALIBRATION_ERROR["local"]
