import gzip
import json
import sys
from pathlib import Path

import attrs
import polars as pl
import pytest
from Bio import SearchIO
from Bio.Seq import reverse_complement

from alignkit.cli.main import main
from alignkit_search import search
from contracts import check_parquet

GLOBINS = Path(__file__).parents[3] / "examples/globins.fasta"


@pytest.fixture
def run(capsys):
    def run(*arguments, status=0):
        with pytest.raises(SystemExit) as stop:
            main(list(map(str, arguments)))
        printed = capsys.readouterr()
        assert stop.value.code == status, printed.err
        return printed.err if status else printed.out

    return run


@pytest.fixture
def genes(dna, tmp_path):
    """The sequences, and their files. The genome has a copy on each strand, far apart."""
    gene = dna.new(150)
    forward, backward = dna.relative(gene, 0.1), reverse_complement(dna.relative(gene, 0.3))
    targets = {
        "genome": dna.new(500) + forward + dna.new(7000) + backward + dna.new(70),
        "plasmid": reverse_complement(dna.relative(gene, 0.2)) + dna.new(40),
    }
    (queries := tmp_path / "q.fa").write_text(f">gene\n{gene}\n")
    text = "".join(f">{name}\n{residues}\n" for name, residues in targets.items())
    (database := tmp_path / "d.fa.gz").write_bytes(gzip.compress(text.encode()))
    return gene, targets, (queries, database)


def test_biopython_reads_blast6_and_its_coordinates_cut_out_the_rows(run, genes, tmp_path):
    gene, targets, files = genes
    run("search", *files, "--evalue", 1e-6, "--format", "blast6", "-o", out := tmp_path / "hits")
    pairs = SearchIO.read(out, "blast-tab").hsps
    assert [(x.hit_id, x.hit_strand) for x in pairs] == [
        ("genome", 1),
        ("genome", -1),
        ("plasmid", -1),
    ]
    for read, hit in zip(pairs, search(*files, evalue=1e-6), strict=True):
        cut = targets[read.hit_id][read.hit_start : read.hit_end]
        top, bottom = hit.query_row, hit.target_row
        assert (cut if read.hit_strand == 1 else reverse_complement(cut)) == bottom.replace("-", "")
        assert gene[read.query_start : read.query_end] == top.replace("-", "")
        columns = list(zip(top, bottom, strict=True))
        assert read.aln_span == len(columns)
        same = sum(x == y for x, y in columns)
        assert read.ident_pct == pytest.approx(100 * same / len(columns), abs=1e-3)
        assert read.mismatch_num == sum(x != y and "-" not in x + y for x, y in columns)
        assert read.gapopen_num == 2
        assert read.evalue == pytest.approx(hit.e_value, rel=0.01)


def test_parquet_holds_the_hits(run, genes, tmp_path):
    *_, files = genes
    run("search", *files, "-o", out := tmp_path / "hits.parquet")
    assert check_parquet(out, "hits-2")["model"]["scoring"] == "dna"
    assert pl.read_parquet(out).height >= 3
    for row, hit in zip(pl.read_parquet(out).to_dicts(), search(*files), strict=True):
        assert row == attrs.asdict(hit) | {"confidence": pytest.approx(hit.confidence, abs=1e-6)}
    run("search", *files, "--evalue", 1e-300, "-o", out)
    check_parquet(out, "hits-2")
    assert pl.read_parquet(out).is_empty()


@pytest.mark.parametrize("name", ["hits-1", "hits-2"])
def test_the_stored_files_keep_to_their_contracts(name):
    check_parquet(Path(__file__).parent / f"{name}.parquet", name)


def test_translated_positions_are_those_of_blast(run, tmp_path):
    """blastx and tblastn give 104 to 15 for these, in frame -2."""
    cdna = (
        "CACGCGCATCCGGTTGACGTGGACTGACGTTCTATTCGAGACAGAATGTGGCGTAAAGCGCGCGAAAGGGGAACCCATCGATTACC"
        "TCGAGGCGCCGTTATAAGTAAAATGACG"
    )
    (dna := tmp_path / "n.fa").write_text(f">n\n{reverse_complement(cdna)}\n")
    (protein := tmp_path / "p.fa").write_text(">p\nRLTWTDVLFETECGVKRAKGEPIDYLEAPL\n")
    for files, ends in ((dna, protein), "104 15 1 30"), ((protein, dna), "1 30 104 15"):
        cells = run("search", *files, "--translate", "--format", "blast6").split()
        assert " ".join(cells[2:10]) == f"100.000 30 0 0 {ends}"
        text = run("search", *files, "--translate", "--format", "pairwise")
        assert "104-15 (-2)" in text
        assert "104 RLTWTDVLFETECGVKRAKGEPIDYLEAPL 15\n" in text


@pytest.mark.parametrize("name", ["hits.json", "hits.csv", "hits.sam", "hits.JSON.gz"])
def test_the_extension_of_another_format_is_refused(run, tmp_path, name):
    error = run("search", GLOBINS, GLOBINS, "-o", tmp_path / name, status=2)
    assert "end its name in .txt" in error
    assert not list(tmp_path.iterdir())
    run("search", GLOBINS, GLOBINS, "-o", tmp_path / name, "--format", "blast6")


@pytest.mark.parametrize(
    ("primer", "same"),
    [("CCYGARGTRCTRCTRCARTG", 70), ("CCTGAIGTGCTACTICAGTG", 90), ("CCIGAIGTICTACTICAGTG", 80)],
)
@pytest.mark.parametrize("turn", [str, reverse_complement])
def test_a_degenerate_primer_has_no_mismatch(run, tmp_path, dna, primer, same, turn):
    (query := tmp_path / "p.fa").write_text(f">p\n{primer}\n")
    template = dna.new(40) + turn("CCTGAGGTGCTACTGCAGTG") + dna.new(240)
    (target := tmp_path / "t.fa").write_text(f">t\n{template}\n")
    cells = run("search", query, target, "--format", "blast6").split()
    assert (cells[2:6], set(cells[8:10])) == ([f"{same}.000", "20", "0", "0"], {"41", "60"})
    assert f"{same}% (100% fit)" in run("search", query, target)


def test_a_quoted_formula_stays_text(run, tmp_path, proteins):
    (file := tmp_path / "a.fa").write_text(f'>"=1+1"\n{proteins.new(40)}\n')
    assert run("search", file, file, "--format", "blast6").split()[:2] == ['\'"=1+1"'] * 2


def test_pairwise_numbers_its_lines_on_either_strand(run, genes):
    _, targets, files = genes
    lines = run("search", *files, "--evalue", 1e-6, "--format", "pairwise").splitlines()
    assert lines[0] == "Query gene, 150 residues: 3 hits"
    checked = 0
    for words in map(str.split, lines[7:]):
        if words[:1] == [">"]:
            target = targets[words[1]]
        elif words[:1] == ["target"]:
            first, row, last = int(words[1]), words[2].replace("-", ""), int(words[3])
            backward = reverse_complement(target[last - 1 : first])
            assert row == (target[first - 1 : last] if first < last else backward)
            checked += 1
    assert checked == 9


def test_names_stay_text(run, tmp_path, proteins):
    (file := tmp_path / "a.fa").write_text(f">=cmd\x1b[2J about\x07\n{proteins.new(40)}\n")
    assert run("search", file, file, "--format", "blast6").startswith("'=cmd\\x1b[2J\t")
    assert run("search", file, file, "--format", "pairwise").replace("\n", "").isprintable()


def test_a_bad_database_leaves_no_file_and_inputs_are_spared(run, tmp_path):
    (bad := tmp_path / "bad.fa").write_text(">two\nMKV?EQPF\n")
    error = run("search", GLOBINS, bad, "-o", tmp_path / "hits.m8", status=2)
    assert error.count("\n") == 1
    assert "record 'two', position 4" in error
    assert "would overwrite" in run("search", GLOBINS, bad, "-o", bad, "--format", "text", status=2)
    assert list(tmp_path.iterdir()) == [bad]


def test_local_alignment_reports_its_significance_even_without_the_extension(run, monkeypatch):
    monkeypatch.setitem(sys.modules, "alignkit_search._scan", None)
    facts = json.loads(run("align", GLOBINS, "--mode", "local", "--format", "json"))["facts"]
    assert facts["e_value"] < 0.05
    assert facts["bit_score"] > 18
    assert "E-value" not in run("align", GLOBINS)
