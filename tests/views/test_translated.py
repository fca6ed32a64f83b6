"""What a translated alignment gives: the proteins' own ensemble, at positions in the DNA."""

import io
import json
import pickle
import random
from pathlib import Path

import numpy as np
import polars as pl
import pytest
from Bio import AlignIO
from Bio.Seq import reverse_complement, translate

import alignkit as ak
from contracts import check_json, check_parquet
from genes import diverged, gene, mrna

HERE = Path(__file__).parent
FIRST = gene(70, random.Random(1))
SECOND = diverged(FIRST[:90] + FIRST[102:], 0.6, random.Random(2))
PROTEINS = translate(FIRST), translate(SECOND)
FRAMES = [(2, None), (-3, None), (None, -1), (1, 3), (-2, 3), (-1, -1)]


def pair_in(frames):
    """The two genes as mRNAs in these frames, or as proteins; also written to pair.fa."""
    a, b = (
        mrna(cds, frame, random.Random(len(cds)))[0] if frame else translate(cds)
        for cds, frame in zip((FIRST, SECOND), frames, strict=True)
    )
    Path("pair.fa").write_text(f">a\n{a}\n>b\n{b}\n")
    return a, b


def residue_at(sequence, frame, at):
    if not frame:
        return sequence[at]
    return translate(
        sequence[at : at + 3] if frame > 0 else reverse_complement(sequence[at - 2 : at + 1])
    )


def residues_in(sequence, frame, start, end):
    part = sequence[start:end]
    return translate(part if frame > 0 else reverse_complement(part)) if frame else part


def test_a_cdna_pairs_with_its_protein():
    (cdna,), (protein,) = (ak.read_records(HERE / f"everyday/{x}.fa") for x in ("cdna", "query"))
    found = ak.align(cdna, protein, translate=True)
    assert found.pairs.tolist() == [[10 + 3 * k, k] for k in range(30)]
    assert (found.identity, found.ensemble.frames) == (1, (2, None))
    assert ak.align(protein, cdna, translate=True, mode="local").b_span == (10, 100)


@pytest.mark.parametrize("mode", ["global", "local"])
@pytest.mark.parametrize("frames", FRAMES)
def test_it_is_the_ensemble_of_the_proteins_at_the_positions_of_their_codons(frames, mode):
    pair = pair_in(frames)
    found, plain = ak.align(*pair, translate=True, mode=mode), ak.align(*PROTEINS, mode=mode)
    ensemble = found.ensemble
    assert (ensemble.frames, ensemble.log_z) == (frames, plain.ensemble.log_z)
    assert (found.rows, found.cigar, found.identity) == (plain.rows, plain.cigar, plain.identity)
    assert np.array_equal(found.indices, plain.pairs)
    assert np.array_equal(found.column_confidence, plain.column_confidence)
    assert found.strand == "+-"[sum(bool(x and x < 0) for x in frames) % 2]
    for k, (sequence, frame) in enumerate(zip(pair, frames, strict=True)):
        letters = [residue_at(sequence, frame, at) for at in found.pairs[:, k]]
        assert letters == [PROTEINS[k][at] for at in plain.pairs[:, k]]
        span = (found.a_span, found.b_span)[k]
        assert residues_in(sequence, frame, *span) == found.rows[k].replace("-", "")
        assert (found.codon_rows[k] and translate(found.codon_rows[k], gap="-")) == (
            frame and found.rows[k]
        )
    assert ensemble.alignment(found.pairs) == pickle.loads(pickle.dumps(found)) == found
    assert ensemble.anchored(found.pairs[5:6]).problem.anchors().tolist() == [
        plain.pairs[5].tolist()
    ]


def test_a_position_outside_the_coding_region_is_no_anchor(command):
    with pytest.raises(ak.AlignkitError, match="position 2 lies outside the codons of 'a'"):
        ak.ensemble(*pair_in((2, None)), translate=True).anchored([(2, 0)])
    assert "outside the coding region" in command(
        "align pair.fa --translate --anchor 3:1", fails=True
    )
    document = json.loads(command("align pair.fa --translate --anchor 39:1 --format json"))
    assert document["anchors"] == [[1, 0]]  # the gene starts at base 35


@pytest.mark.parametrize("mode", ["global", "local"])
@pytest.mark.parametrize("frames", FRAMES)
def test_samples_reopen_whole(frames, mode):
    pair = pair_in(frames)
    samples = ak.ensemble(*pair, translate=True, mode=mode, temperature=2).sample(30, seed=1)
    samples.write_parquet("samples.parquet")
    check_parquet("samples.parquet", "samples-2")
    read = ak.read_ensemble("samples.parquet")
    assert list(read) == list(samples)
    assert [x.codon_rows for x in read] == [x.codon_rows for x in samples]
    assert read.ensemble.frames == frames
    assert read.to_polars()["a_start"].to_list() == [x.a_span[0] for x in samples]
    held = {tuple(pair) for x in samples for pair in x.pairs.tolist()}
    assert set(read.pair_frequencies().select("i", "j").rows()) == held
    gaps = read[:1].gaps().filter(sequence="a").select("start", "length").rows()
    unpaired = "".join(x for x, y in zip(*samples[0].rows, strict=True) if y == "-")
    assert "".join(residues_in(pair[0], frames[0], at, at + n) for at, n in gaps) == unpaired


def test_a_stored_file_of_translated_samples_opens():
    samples = ak.read_ensemble(HERE / "data/translated-samples-2.parquet")
    assert (len(samples), samples.ensemble.frames) == (5, (-2, 3))
    assert [row.replace("-", "") for row in samples[0].codon_rows] == [FIRST, SECOND]


@pytest.mark.parametrize("frames", FRAMES)
def test_json_tables_and_a_batch_agree(frames, command):
    pair = pair_in(frames)
    document = json.loads(command("align pair.fa --translate --format json"))
    check_json(document, "result-1")
    assert [document[x]["residues"] for x in "ab"] == list(pair)
    command("batch pair.fa --translate -o rows/")
    (shard,) = Path("rows").glob("*.parquet")
    check_parquet(shard, "batch-2")
    (row,) = pl.read_parquet(shard).to_dicts()
    for key in ("a_start", "a_end", "b_start", "b_end", "a_frame", "b_frame", "strand", "cigar"):
        assert row[key] == document["alignment"][key]
    assert (row["a_frame"], row["b_frame"], row["genetic_code"], row["note"]) == (*frames, 1, None)
    command("align pair.fa --translate --format parquet:columns -o columns.parquet")
    check_parquet("columns.parquet", "table-1")
    for column in pl.read_parquet("columns.parquet").drop_nulls().to_dicts():
        for side, sequence, frame in zip("ab", pair, frames, strict=True):
            letter = column[f"{side}_residue"]
            assert residue_at(sequence, frame, column[f"{side}_position"]) == letter
            assert not frame or translate(column[f"{side}_codon"]) == letter


def test_a_batch_notes_a_frameshift_and_goes_on_past_a_bad_pair():
    pairs = [(FIRST[:100] + FIRST[101:], PROTEINS[0]), PROTEINS, (FIRST, SECOND)]
    rows = ak.Aligner(translate=True).batch(pairs)
    assert "a frameshift or an intron is suspected" in rows["note"][0]
    assert "nothing to translate" in rows["error"][1]
    assert rows["cigar"][2] == ak.align(*PROTEINS).cigar


def test_fasta_holds_the_codons_without_the_stop(command):
    pair_in((-2, 3))
    rows = AlignIO.read(io.StringIO(command("align pair.fa --translate --format fasta")), "fasta")
    assert [(x.id, x.seq.replace("-", "")) for x in rows] == [("a", FIRST), ("b", SECOND)]
    amino_acids = command("align pair.fa --translate --format fasta:protein")
    expected = [x.seq.translate(gap="-") for x in rows]
    assert [x.seq for x in AlignIO.read(io.StringIO(amino_acids), "fasta")] == expected


def test_text_shows_codons_with_their_positions(command):
    pair = pair_in((-2, 3))
    lines = command("align pair.fa --translate").splitlines()
    assert "frame -2" in lines[0]
    assert lines[2].split() == ["Genetic", "code", "1", "(Standard)"]
    blocks = [(line.split(), lines[at + 1]) for at, line in enumerate(lines) if line[:2] == "a "]
    assert len(blocks) == 4
    for (_, first, codons, last), amino_acids in blocks:
        assert reverse_complement(pair[0][int(last) - 1 : int(first)]) == codons.replace("-", "")
        assert amino_acids.split() == list(translate(codons, gap="-"))


@pytest.mark.parametrize("name", ["sam", "paf", "emboss"])
def test_a_format_that_cannot_hold_codons_says_so(name, command):
    pair_in((1, 3))
    assert f"--format {name} cannot" in command(
        f"align pair.fa --translate --format {name}", fails=True
    )


@pytest.mark.parametrize("name", ["reliability", "subopt", "distance", "sample -n 9 --seed 1"])
def test_other_commands_find_what_they_find_for_the_proteins(name, command):
    pair_in((None, None))
    plain = json.loads(command(f"{name} pair.fa --format json"))
    pair_in((-2, 3))
    found = json.loads(command(f"{name} pair.fa --translate --format json"))
    assert [x["rows"] for x in found["alignments"]] == [x["rows"] for x in plain["alignments"]]
    assert found["facts"] == plain["facts"]


@pytest.mark.parametrize("method", ["k-optimal", "each-pair", "penalised", "non-overlapping"])
def test_suboptimal_alignments_are_those_of_the_proteins(method, command):
    def rows(frames, *flags):
        pair_in(frames)
        found = json.loads(command(f"subopt pair.fa --method {method} -n 3 --format json", *flags))
        return [x["rows"] for x in found["alignments"]]

    assert rows((-2, 3), "--translate") == rows((None, None))


def test_a_dot_plot_draws_the_alignment_on_its_dots():
    import alignkit_plots as plots

    def drawn(found):
        ax = plots.dot_plot(found.ensemble, {"mea": found}).axes[0]
        lines = [x.get_xydata() for x in ax.lines]
        return np.vstack(lines + [p.vertices for x in ax.collections for p in x.get_paths()])

    found = ak.align(*pair_in((-2, 3)), translate=True)
    assert np.array_equal(drawn(found), drawn(ak.align(*PROTEINS)))


def test_given_codon_rows_are_told_what_to_give_instead(run):
    genes = ["ATGAAAGTTCTGGCAACCTGGGATCATCGTTATTGCTAA", "ATGAAGGTGCTGGCTTGGGACCATCGTTACTGCTAA"]
    run("align p --translate --format fasta -o codons.fa", p=genes)
    assert "--format clustal" in run("align p --translate --given codons.fa", status=2).err
    run("align p --translate --format clustal -o rows.aln")
    assert "MKVLA-WDHRYC" in run("align p --translate --given rows.aln --format clustal").out
