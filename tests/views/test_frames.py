"""The choice of frame, strand and coding region. Expected translations are Biopython's."""

import random
import re
import warnings

import pytest
from Bio.Seq import reverse_complement, translate

import alignkit as ak
from genes import bases, diverged, gene, mrna

pytestmark = pytest.mark.filterwarnings("error::alignkit.AlignkitWarning")


def views(a, b, **options):
    return ak.ensemble(a, b, translate=True, **options).views


def said(a, b, **options):
    with warnings.catch_warnings(record=True, action="always") as caught:
        views(a, b, **options)
    return " ".join(str(warning.message) for warning in caught)


@pytest.mark.parametrize("frame", [1, 2, 3, -1, -2, -3])
@pytest.mark.parametrize("side", [0, 1])
def test_a_cdna_is_found_in_any_frame_on_either_side(frame, side):
    cds = gene(80, rng := random.Random(frame))
    dna, start = mrna(cds, frame, rng)
    pair = [dna, translate(cds)][:: -1 if side else 1]
    view = views(*pair)[side]
    assert (view.frame, view.in_doubt) == (frame, False)
    assert view.aligned.residues == translate(cds)
    assert view.span(0, 80) == (start, start + 240)


def test_a_short_orf_is_found_beside_a_long_one():
    rng = random.Random(1)
    short = gene(12, rng)
    view = views(gene(300, rng) + "TAAC" + mrna(short, 1, rng)[0], translate(short))[0]
    assert (view.frame, view.aligned.residues) == (2, translate(short))


@pytest.mark.parametrize("changes", [0, 0.05, 0.5])
@pytest.mark.parametrize("frames", [(1, 1), (2, 3), (3, -1), (-2, -3)])
def test_close_mrnas_are_read_in_their_own_frames_without_utrs(frames, changes):
    first = gene(240, rng := random.Random(str(frames)))
    both = first, diverged(first, changes, rng)
    # The UTRs are the same, and longer than the gene, so they match in every frame too.
    pair = [mrna(x, frame, random.Random(2), 800)[0] for x, frame in zip(both, frames, strict=True)]
    found = [(view.frame, view.aligned.residues) for view in views(*pair)]
    assert found == list(zip(frames, map(translate, both), strict=True))


def test_silent_changes_show_the_frame_where_no_frame_has_a_stop():
    rng = random.Random(3)
    codons = rng.choices(["GC", "CC", "GG", "CG"], k=70)
    a, b = ("C" + "".join(x + rng.choice("CG") for x in codons) + "G" for _ in range(2))
    assert [view.frame for view in views(a, b, strand="plus")] == [2, 2]


def test_frames_that_nothing_tells_apart_are_said_to_be_in_doubt():
    dna = "".join(random.Random(4).choices("GC", k=62))
    assert "another reading frame fits about as well" in said(dna, dna)


def test_the_closest_of_two_paralogs_is_taken():
    cds = gene(120, rng := random.Random(5))
    near, far = diverged(cds, 0.02, rng), diverged(cds, 0.9, rng)
    genome = mrna(far, 1, rng)[0] + "C" + mrna(near, 1, rng)[0]
    for query in (cds, translate(cds)):
        assert views(genome, query)[0].aligned.residues == translate(near)


def test_strand_limits_the_frames():
    cds = gene(60, random.Random(6))
    protein, turned = translate(cds), reverse_complement(cds)
    assert views(turned, protein, strand="minus")[0].frame == -1
    assert [view.frame for view in views(cds, turned, strand="minus")] == [1, -1]
    kept = ak.ensemble(protein, turned, translate=True, strand="plus")
    assert (kept.strand, kept.looks_unrelated) == ("+", True)


def test_the_best_of_many_frames_does_not_make_strangers_look_related():
    rng = random.Random(7)
    pairs = [(bases(300, rng), bases(300, rng)) for _ in range(40)]
    assert ak.Aligner(translate=True).batch(pairs)["looks_unrelated"].sum() >= 37


@pytest.mark.parametrize("against", [translate, str])
@pytest.mark.parametrize(
    "fault",
    [
        lambda x: x[:180] + x[181:],
        lambda x: x[:180] + "A" + x[180:],
        lambda x: x[:180] + x[181:300] + "A" + x[300:],  # the frame comes back
        lambda x: x[:180] + "GT" + "TAACTAGCT" * 200 + "CCAG" + x[180:],  # an intron in frame
    ],
)
def test_a_frameshift_is_named_with_its_place(against, fault):
    cds = gene(160, random.Random(8))
    assert not said(against(cds), cds[:180] + cds[186:])
    place = said(against(cds), fault(cds)).partition("is suspected near base ")[2].split()[0]
    assert min(abs(int(place) - at) for at in (180, 300, 1986)) <= 15


@pytest.mark.parametrize("code", [2, 6])
def test_internal_stops_suggest_the_genetic_code(code):
    cds = gene(200, rng := random.Random(9), code)
    protein, relative = translate(cds, code), diverged(cds, 0.2, rng, code)
    for other in (protein, relative):
        assert f"try --genetic-code {code} " in said(cds, other)
        assert views(cds, other, genetic_code=code)[0].aligned.residues == protein


def test_a_nonsense_mutation_does_not_end_the_alignment():
    cds = gene(100, random.Random(10))
    mutant = cds[:90] + "TAG" + cds[93:]
    for other in (cds, translate(cds)):
        with pytest.warns(ak.AlignkitWarning) as caught:
            assert views(mutant, other)[0].aligned.residues == translate(mutant)
        assert str(caught[0].message).endswith("1 internal stop codon under genetic code 1")


def test_a_note_on_stops_does_not_hide_that_the_frame_is_in_doubt():
    cds = gene(100, random.Random(10))  # no silent change shows the frame
    sentences = said(cds[:90] + "TAG" + cds[93:], cds)
    assert "internal stop" in sentences
    assert "another reading frame fits about as well" in sentences


@pytest.mark.parametrize("seed", range(6))
def test_a_mitochondrial_gene_between_conserved_flanks_suggests_its_code(seed):
    cds = gene(120, rng := random.Random(seed), 2)
    pair = [
        "CCAAGACCA" + x[:150] + "TGA" + x[150:] + "AGGCCCTGACCC"  # AGA and AGG are its stops
        for x in (cds, diverged(cds, 0.3, rng, 2))
    ]
    assert set(re.findall(r"--genetic-code (\d+)", said(*pair))) == {"2"}


@pytest.mark.parametrize(
    ("pair", "options", "message"),
    [
        (("MKWVTFISLL", "MKWVTFLL"), {}, "are proteins: there is nothing to translate"),
        (("ATGAAATGG?TTACATTTA", "MKW"), {}, "'a', position 10: '\\?' is not a nucleotide"),
        (("ATGAAATGG", "MEW?"), {}, "'b', position 4: '\\?' is not an amino acid"),
        (("AT", "MEW"), {}, "'a' is shorter than a codon"),
        (("ATGAAATGG", "MEW"), {"scoring": "dna"}, "translate aligns amino acids"),
        (("ATGAAATGG", "MEW"), {"translate": "no"}, "must be True or False"),
        (("ATGAAATGG", "ATG"), {"translate": False, "genetic_code": 2}, "applies only with"),
        (("ATGAAATGGGTTACA", "MKWVTFLL"), {"translate": False}, "--translate"),
    ],
)
def test_bad_input_names_the_cause(pair, options, message):
    with pytest.raises(ak.AlignkitError, match=message):
        ak.align(*pair, **{"translate": True, **options})


def test_a_peptide_that_could_be_dna_is_named_by_the_molecule():
    alignment = ak.align("GGTGCTTGTACTGGTGCTACTTGT", "GACTGATC", translate=True, molecule="protein")
    assert alignment.rows == ("GACTGATC", "GACTGATC")
