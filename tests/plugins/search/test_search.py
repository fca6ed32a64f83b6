import sys
import tracemalloc

import numpy as np
import pytest
from Bio.Seq import Seq, reverse_complement

import alignkit as ak
from alignkit_search import pieces, search
from alignkit_search.scheme import Scheme
from alignkit_search.strategies import STRATEGIES


@pytest.mark.parametrize("strategy", STRATEGIES)
def test_relatives_come_first_and_closest_first(proteins, strategy):
    query = proteins.new(120)
    targets = [proteins.new(length) for length in range(30, 330)]
    targets[7], targets[99] = proteins.relative(query, 0.5), proteins.relative(query, 0.1)
    hits = search([query], targets, strategy=strategy, evalue=1e-3)
    assert [(hit.query, hit.target) for hit in hits] == [
        ("query_1", "target_100"),
        ("query_1", "target_8"),
    ]


def test_a_hit_is_the_optimal_local_alignment_with_its_confidence(proteins):
    query = proteins.new(60)
    target = proteins.new(30) + proteins.relative(query).lower()
    (hit,) = search([query], [ak.Record(target, "t", "about")], scoring="blosum62")
    expected = ak.ensemble(query, target, scoring="blosum62", mode="local").optimal()
    assert (hit.target, hit.description, hit.target_length) == ("t", "about", len(target))
    assert (hit.query_row, hit.target_row) == expected.rows
    assert (hit.target_start, hit.target_end) == expected.b_span
    np.testing.assert_allclose(hit.confidence, expected.column_confidence)


@pytest.mark.filterwarnings("ignore:.*mostly masked")
def test_a_repeat_does_not_draw_the_alignment_away(proteins):
    domain, repeat = proteins.new(40), "HW" * 40
    (hit,) = search([domain + repeat], [repeat + domain], evalue=1e-3)
    assert (hit.query_start, hit.target_start) == (0, 80)
    (hit,) = search([domain + repeat], [domain + repeat])
    assert hit.identities == 120


@pytest.mark.parametrize("strategy", STRATEGIES)
def test_every_copy_in_a_long_target_is_found_once(dna, strategy):
    gene, genome = dna.new(200), list(dna.new(20_000))
    places = {(2900, "+"), (6300, "-"), (12_900, "-"), (19_800, "+")}  # in, and across, overlaps
    for start, strand in places:
        genome[start : start + 200] = gene if strand == "+" else reverse_complement(gene)
    hits = search([gene], ["".join(genome)], strategy=strategy, evalue=1e-6)
    assert sorted((hit.target_start, hit.strand) for hit in hits) == sorted(places)
    assert len(search([gene], ["".join(genome)], strategy=strategy, max_hits=3)) == 3


@pytest.mark.parametrize("strategy", STRATEGIES)
def test_copies_side_by_side_are_all_found(dna, strategy):
    gene = dna.new(150)
    strands = "++-+--" * 5  # across the end of a piece
    copies = (gene if strand == "+" else reverse_complement(gene) for strand in strands)
    genome = "".join(dna.new(30) + copy for copy in copies)
    hits = search([gene], [genome], strategy=strategy, evalue=1e-6)
    found = sorted((hit.target_start, hit.target_end, hit.strand) for hit in hits)
    assert found == [(180 * k + 30, 180 * k + 180, strand) for k, strand in enumerate(strands)]


def test_a_second_domain_competes_with_other_targets(proteins):
    domain = proteins.new(80)
    twice = domain + proteins.new(20) + proteins.relative(domain, 0.1)
    targets = [proteins.relative(domain, 0.5), twice]
    for most, expected in (3, ["target_2", "target_2", "target_1"]), (2, ["target_2"] * 2):
        assert [x.target for x in search([domain], targets, evalue=1e-3, max_hits=most)] == expected


def test_like_length_earns_more_shares_of_the_e_value(proteins):
    query = proteins.new(60)  # the hits are faint, as strong ones are weighted by size
    targets = [query[:12] + proteins.new(48), proteins.new(200) + query[-16:]]
    alone = [search([query], [target])[0].e_value for target in targets]
    together = {hit.target: hit.e_value for hit in search([query], targets, evalue=0.1)}
    assert together["target_1"] / alone[0] == pytest.approx(11 / 10, rel=1e-3)
    assert together["target_2"] / alone[1] == pytest.approx(11, rel=1e-3)


def test_one_sequence_needs_no_list(proteins):
    query = proteins.new(40)
    for single in ak.Record(query), Seq(query), query.encode():
        assert search(single, single) == search([query], [query]) != []


def test_rna_finds_dna(dna):
    gene = dna.new(80)
    (hit,) = search([gene.replace("T", "U")], [reverse_complement(gene)], evalue=1e-20)
    assert (hit.strand, hit.identities) == ("-", 80)


def test_threads_and_chunks_change_no_hit(proteins, monkeypatch):
    queries = [proteins.new(length) for length in (50, 90, 70)]
    targets = [proteins.relative(query, 0.4) for query in queries * 4]
    targets += [proteins.new(80) for _ in range(100)]
    expected = search(queries, targets, evalue=0.01)
    assert len(expected) >= 12
    monkeypatch.setattr(pieces, "_CHUNK_RESIDUES", 700)
    found = search(queries, iter(targets), evalue=0.01, threads=3)
    assert [(x.query, x.target, x.cigar) for x in found] == [
        (x.query, x.target, x.cigar) for x in expected
    ]
    assert [x.e_value for x in found] == pytest.approx([x.e_value for x in expected], rel=1e-3)


def test_ten_times_the_database_takes_no_more_memory(proteins, monkeypatch):
    monkeypatch.setattr(pieces, "_CHUNK_RESIDUES", 50_000)
    query, filler = proteins.new(30), proteins.new(2000)

    def peak(count):
        tracemalloc.start()
        search([query], (filler[at % 1000 :] + query for at in range(count)), max_hits=5)
        _, most = tracemalloc.get_traced_memory()
        tracemalloc.stop()
        return most

    peak(200)  # what the first search loads would swell the baseline
    small = peak(200)
    assert peak(2000) < 1.5 * small


def test_a_model_that_the_kernels_cannot_run(proteins, calls):
    pytest.importorskip("alignkit_native._kernel")
    query, by_backend = proteins.new(32), calls(Scheme, "scores_by_backend")
    (hit,) = search([query], [query], scoring="blosum62", gaps="two-piece:12,2,17,1", evalue=1e-6)
    assert hit.cigar == "32M"
    assert {scheme.exact for scheme, *_ in by_backend} == {False}


def test_an_alphabet_of_ones_own():
    matrix = ak.Matrix("HEL012", np.where(np.eye(6), 1.0, -2.0))
    word = "HE0L21HH2EL10L0E2H1L"
    (hit,) = search([word], ["0000", "22" + word], scoring=matrix, evalue=1e-3, strategy="blast")
    assert (hit.target, hit.target_start) == ("target_2", 2)


@pytest.mark.filterwarnings("ignore::alignkit.AlignkitWarning")
def test_sequences_with_nothing_to_align():
    assert search(["MKVLEQPF", "XXXX"], ["", "XXXXXX"]) == []
    assert search(["MKVLEQPF"], []) == []


@pytest.mark.parametrize(
    ("queries", "targets", "options", "reason"),
    [
        ([], ["MKVLE"], {}, "there is no query"),
        ([""], ["MKVLE"], {}, "'query_1' is empty"),
        (["MKVLE"], ["ACGTACGTAC"], {}, "'query_1' is a protein but .*'target_1' is DNA"),
        (["MKVLE"], ["MK?LE"], {}, "'target_1', position 3: '\\?' is not an amino acid"),
        (["MKVLE"], [], {"strategy": "hmmer"}, "ensemble, blast, fasta"),
        (["MKVLE"], [], {"evalue": 0}, "evalue must be a positive"),
        (["MKVLE"], [], {"max_hits": 0}, "max_hits must be"),
        (["MKVLE"], [], {"mode": "global"}, "must be 'local'"),
        (["MKVLE"], [], {"scoring": "gonnet"}, "picks its scores for each pair"),
        (["MKVLE"], [], {"scoring": "fitted1"}, "depend on more than the two letters"),
        (["MKVLE"], [], {"scoring": ak.PairScores(np.ones((5, 5)))}, "depend on more than"),
        (["MKVLE"], [], {"scoring": "blosum62_p"}, "no local regime.*mean score"),
        (["MKVLE"], ["MKVLE"], {"gap_open": 5, "gap_extend": 0.5}, "no local regime.*gaps"),
    ],
)
def test_refusals(queries, targets, options, reason):
    with pytest.raises(ak.AlignkitError, match=reason):
        search(queries, targets, **options)


def test_without_the_extension_a_search_is_refused(monkeypatch):
    monkeypatch.setitem(sys.modules, "alignkit_search._scan", None)
    with pytest.raises(ak.AlignkitError, match="C compiler"):
        search(["MKVLE"], ["MKVLE"])
