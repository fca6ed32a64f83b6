"""Translated search. Biopython's translation of each hit's range is the check."""

import pytest
from Bio.Data.CodonTable import unambiguous_dna_by_id
from Bio.Seq import reverse_complement, translate

import alignkit as ak
from alignkit_search import search
from alignkit_search.strategies import STRATEGIES

FRAMES = [1, 2, 3, -1, -2, -3]


def gene(dna, protein, frame, flank=30, table=1):
    codons = sorted(unambiguous_dna_by_id[table].forward_table.items())
    coding = (dna.random.choice([codon for codon, y in codons if x == y]) for x in protein)
    bases = dna.new(flank + abs(frame) - 1) + "".join(coding) + dna.new(40)
    return bases if frame > 0 else reverse_complement(bases)


def translation(bases, start, end, frame):
    return translate(bases[start:end] if frame > 0 else reverse_complement(bases[start:end]))


@pytest.mark.parametrize("frame", FRAMES)
def test_dna_on_either_side_or_both(proteins, dna, frame):
    protein = proteins.new(70)
    bases, other = gene(dna, proteins.relative(protein), frame), gene(dna, protein, -2)
    sign, opposite = "+-" if frame > 0 else "-+"
    for query, target, expected in [
        (bases, protein, (frame, 0, sign)),
        (protein, bases, (0, frame, sign)),
        (bases, other, (frame, -2, opposite)),
    ]:
        hit = search([query], [target], translate=True)[0]
        assert (hit.query_frame, hit.target_frame, hit.strand) == expected
        assert (hit.query_length, hit.target_length) == (len(query), len(target))
        for sequence, start, end, own, row in [
            (query, hit.query_start, hit.query_end, hit.query_frame, hit.query_row),
            (target, hit.target_start, hit.target_end, hit.target_frame, hit.target_row),
        ]:
            cut = translation(sequence, start, end, own) if own else sequence[start:end]
            assert cut == row.replace("-", "")
            assert len(cut) > 50


@pytest.mark.parametrize("strategy", STRATEGIES)
def test_each_gene_of_a_long_genome_is_found_once(proteins, dna, strategy):
    protein = proteins.new(60)
    near = protein[:30] + "W" + protein[31:]
    genome = gene(dna, protein, 1, flank=9300) + gene(dna, near, -1) + dna.new(9000)
    hits = search([protein], [genome], translate=True, evalue=1e-6, strategy=strategy)
    assert [(x.target_start, x.target_end, x.strand) for x in hits] == [
        (9300, 9480, "+"),
        (9560, 9740, "-"),
    ]


def test_a_genetic_code_by_number_or_name(dna):
    protein = "MWKWLMEWHRMDYWFVNMPWICS"
    bases = gene(dna, protein, 1, table=2)
    assert search([protein], [bases], translate=True)[0].identities < len(protein)
    for code in 2, "vertebrate mitochondrial":
        assert (
            search([protein], [bases], translate=True, genetic_code=code)[0].target_row == protein
        )


def test_stating_dna_leaves_a_clear_protein_as_it_is(proteins, dna):
    protein = proteins.new(40)
    sides = [gene(dna, protein, 2)], [protein]
    assert search(*sides, translate=True, molecule="dna") == search(*sides, translate=True) != []


@pytest.mark.parametrize("swap", [False, True])
def test_e_values_allow_for_the_frames(proteins, dna, swap):
    sides = [dna.new(300) for _ in range(60)], [proteins.new(120) for _ in range(60)]
    hits = search(*(sides[::-1] if swap else sides), translate=True, evalue=2)
    assert 0.3 < len(hits) / (2 * 60) < 1.3  # a single frame's E-values would give some 4


@pytest.mark.parametrize(
    ("query", "options", "reason"),
    [
        ("MKVLEQPF", {"translate": True}, "both sides are proteins"),
        ("MKVLEQPF", {"genetic_code": 2}, "only for a translated search"),
        ("GATTACAGATTACA", {}, "--translate"),
        ("GATTACAGATTACA", {"translate": True, "genetic_code": 99}, "genetic_code"),
        ("GATTACAGATTACA", {"translate": True, "scoring": "dna"}, "protein"),
        ("GATT", {"translate": True}, "too short to translate"),
    ],
)
def test_refusals(query, options, reason):
    with pytest.raises(ak.AlignkitError, match=reason):
        search([query], ["MKVLEQPF"], **options)
